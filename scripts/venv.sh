# Sourced by the other scripts, which first set $root to the checkout.
#
# use_venv EXTRAS puts a virtual environment with the project and those extras first on PATH. It installs only
# what is new since the last time. PYTHON names the interpreter, and TAILRACE_VENV the folder.

find_python() {
    for candidate in ${PYTHON:+"$PYTHON"} python3 python py python3.14 python3.13 python3.12 python3.11; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
        [ -z "${PYTHON:-}" ] || break
    done
    echo "Tailrace needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
    return 1
}

make_venv() {
    python=$(find_python)
    "$python" "$root/scripts/launch.py" bare "$1"
}

use_venv() {
    python=$(find_python)
    programs=$("$python" "$root/scripts/launch.py" venv "$1")
    PATH=$(cd "$programs" && pwd):$PATH
    export PATH
}

# What a build needs, so that nothing left by an earlier one can get in.
copy_source() {
    mkdir "$1"
    (cd "$root" && tar -c --exclude __pycache__ pyproject.toml README.md LICENSE \
        networks planner reductions scenarios tailrace) | tar -x -C "$1"
}
