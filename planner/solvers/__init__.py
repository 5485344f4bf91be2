"""Solvers of linear programs, behind one interface."""
