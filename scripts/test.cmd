@echo off
rem As scripts/test, for Windows. PYTHON names the interpreter.
setlocal
if not defined PYTHON where /q py && set "PYTHON=py"
if not defined PYTHON set "PYTHON=python"
"%PYTHON%" "%~dp0launch.py" test %*
