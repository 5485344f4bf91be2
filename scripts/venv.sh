# Sourced by the other scripts, which first set $root to the checkout.
#
# use_venv EXTRAS puts a virtual environment with the project and those extras first on PATH. It installs only
# what is new since the last time. PYTHON names the interpreter, and TAILRACE_VENV the folder.

find_python() {
    for candidate in ${PYTHON:+"$PYTHON"} python3 python python3.14 python3.13 python3.12 python3.11; do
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
    # Debian ships Python without ensurepip, so fall back on the pip that is at hand.
    if ! "$python" -m venv "$1" >/dev/null 2>&1; then
        "$python" -m venv --without-pip "$1"
        "$python" -m pip --python "$1/bin/python" install --quiet pip >&2
    fi
}

use_venv() {
    venv=${TAILRACE_VENV:-$root/.venv}
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        rm -f "$venv/tailrace-installed"
        make_venv "$venv"
    fi
    state="$(cksum <"$root/pyproject.toml") $root"
    missing=
    for extra in base $(echo "$1" | tr , ' '); do
        grep -qxF "$extra $state" "$venv/tailrace-installed" 2>/dev/null || missing="$missing $extra"
    done
    if [ -n "$missing" ]; then
        echo "Installing Tailrace in $venv. The first time takes a few minutes." >&2
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${1:+[$1]}" >&2
        for extra in $missing; do
            echo "$extra $state" >>"$venv/tailrace-installed"
        done
    fi
    PATH=$(cd "$venv/bin" && pwd):$PATH
    export PATH
}
