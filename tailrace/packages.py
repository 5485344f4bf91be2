"""Makes sure that `networks`, `planner`, `reductions` and `scenarios` are Tailrace's own packages.

These are likely names for a user's files too, and Python looks beside the script or in the working folder
first. So this runs before any of them is imported, and needs only the standard library.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

NAMES = ("networks", "planner", "reductions", "scenarios")
ROOT = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


class _OwnPackages:
    """Finds them beside `tailrace`, whatever the working folder is by the time that they are first needed."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [ROOT]) if name in NAMES else None


def claim_names() -> None:
    """Refuse a user's module that has one of the names, without running it. A folder of data is no module."""
    if clashes := [(path, name) for name in NAMES if (path := _rival(name))]:
        _refuse(clashes)
    sys.meta_path.insert(0, _OwnPackages)
    # An editable install is not on the path, where a worker would take a folder of data for the package.
    if ROOT not in sys.path:
        sys.path.append(ROOT)


def _rival(name: str) -> str | None:
    """The file or folder that `import name` gives, unless it is Tailrace's."""
    if (module := sys.modules.get(name)) is not None:
        path = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
    else:
        path = getattr(PathFinder.find_spec(name), "origin", None)
    if path is None:
        return None
    if os.path.basename(path).startswith("__init__."):
        path = os.path.dirname(path)
    own = os.path.realpath(path) == os.path.realpath(os.path.join(ROOT, name))
    return None if own else os.path.abspath(path)


def _refuse(clashes: list[tuple[str, str]]) -> None:
    faults = [
        {
            "file": path,
            "row": None,
            "column": None,
            "problem": f"this has the name of Tailrace's package `{name}`, and would be imported instead",
            "fix": f"Rename it, to my_{os.path.basename(path)} for example.",
        }
        for path, name in clashes
    ]
    lines = ["{file}: {problem}. {fix}".format(**fault) for fault in faults]
    if not _run_as_the_command():
        raise ImportError("\n".join(lines), name=clashes[0][1], path=clashes[0][0])
    print(*(f"Error: {line}" for line in lines), sep="\n", file=sys.stderr)
    if "--json" in sys.argv:
        import json

        print(json.dumps({"status": "bad_input", "message": "\n".join(lines), "faults": faults}))
    sys.exit(2)


def _run_as_the_command() -> bool:
    """The package is imported before `tailrace.cli` is, so that cannot explain this error."""
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # as it is while Python looks for the module
        program = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    return os.path.basename(program) in ("tailrace", "tailrace.exe")
