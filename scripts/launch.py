"""Runs the demo or the tests on any platform, in a virtual environment that it makes. Needs only Python.

    launch.py demo [ARGUMENT...]    launch.py test [--all] [ARGUMENT...]
    launch.py venv EXTRAS           prints the environment's folder of programs
    launch.py bare DIR              makes an environment with only pip

TAILRACE_VENV names the environment's folder.
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def programs(venv: Path) -> Path:
    return venv / ("Scripts" if sys.platform == "win32" else "bin")


def python(venv: Path) -> str:
    return str(programs(venv) / ("python.exe" if sys.platform == "win32" else "python"))


def make_venv(venv: Path) -> None:
    # Debian ships Python without ensurepip, so fall back on the pip that is at hand.
    if subprocess.call([sys.executable, "-m", "venv", venv], **QUIET):
        subprocess.check_call([sys.executable, "-m", "venv", "--without-pip", venv])
        pip = [sys.executable, "-m", "pip", "--python", python(venv)]
        subprocess.check_call([*pip, "install", "--quiet", "pip"], stdout=sys.stderr)


def use_venv(extras: str) -> Path:
    """An environment with the project and these extras. Installs only what is new since the last time."""
    venv = Path(os.environ.get("TAILRACE_VENV") or ROOT / ".venv").absolute()
    stamp, pip = venv / "tailrace-installed", [python(venv), "-m", "pip"]
    if not os.path.exists(python(venv)) or subprocess.call([*pip, "--version"], **QUIET):
        stamp.unlink(missing_ok=True)
        make_venv(venv)
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    wanted = {f"{extra}:{state}" for extra in ("base", *extras.split(",")) if extra}
    had = set(stamp.read_text("utf-8", "replace").split()) if stamp.exists() else set()
    if not wanted <= had:
        print(f"Installing Tailrace in {venv}. The first time takes a few minutes.", file=sys.stderr)
        project = f"{ROOT}[{extras}]" if extras else ROOT
        install = ["install", "--quiet", "--disable-pip-version-check", "--editable", project]
        subprocess.check_call([*pip, *install], stdout=sys.stderr)
        stamp.write_text("\n".join(sorted(wanted | {each for each in had if each.endswith(state)})), "utf-8")
    os.environ["PATH"] = os.pathsep.join([str(programs(venv)), os.environ.get("PATH", "")])
    return venv


def call(command: list[str]) -> int:
    """Ctrl-C reaches the command by itself, and SIGTERM is passed on. Either way it may tidy up."""
    with subprocess.Popen(command) as child:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    return child.returncode if child.returncode >= 0 else 128 - child.returncode


def demo(arguments: list[str]) -> int:
    """Arguments go to `tailrace regret`. The results go to build/demo, unless they include --out."""
    venv, out = use_venv(""), ""
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if previous == "--out" or argument.startswith("--out="):
            out = argument.removeprefix("--out=")
    if not out:
        out = str(ROOT / "build" / "demo")
        arguments = ["--out", out, "--overwrite", *arguments]
    job = (ROOT / "scripts" / "demo.args").read_text("utf-8").split()
    status = call([python(venv), "-P", "-m", "tailrace", *job, *arguments])
    if not status and (report := Path(out, "report.html")).is_file():
        # With --json, standard output holds one object and nothing else.
        print(f"\nOpen the report in a browser: {report}", file=sys.stderr if "--json" in arguments else None)
    return status


def test(arguments: list[str]) -> int:
    """Leaves out the tests marked `slow`, unless given --all. Other arguments go to pytest, from the root."""
    venv = use_venv("test")
    os.chdir(ROOT)
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    spread = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    tier = [] if "--all" in arguments else ["-m", "not slow"]
    others = [each for each in arguments if each != "--all"]
    return call([python(venv), "-m", "pytest", *spread, *tier, *others])


def main(job: str = "", *arguments: str) -> int | str:
    if sys.version_info < (3, 11):  # noqa: UP036
        return "Tailrace needs Python 3.11 or later. Install it, or set PYTHON to its path."
    if job in ("demo", "test"):
        return (demo if job == "demo" else test)(list(arguments))
    if job == "venv":
        print(programs(use_venv(",".join(arguments))).as_posix(), end="")
    elif job == "bare" and arguments:
        make_venv(Path(arguments[0]))
    else:
        return __doc__
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except subprocess.CalledProcessError as error:  # which has said what went wrong
        sys.exit(error.returncode)
    except KeyboardInterrupt:
        sys.exit(130)
