# shellcheck shell=bash
# The Python environment of the tests. Source packages.sh first.

VENV=${CARGO_TARGET_DIR:-target}/venv

need_python() {
    need python3
    # Debian ships the part that puts pip into an environment as a package of its own.
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
}

# prepare_venv REQUIREMENTS: makes the environment anew unless it was made here, by this Python, from these requirements.
prepare_venv() {
    local wanted
    wanted=$(pwd && python3 --version && cat "$1")
    if [[ -x $VENV/bin/python && $wanted == "$(cat "$VENV/made-from" 2>/dev/null)" ]]; then return; fi

    echo "Installing $1 into $VENV" >&2
    python3 -m venv --clear "$VENV"
    # Without dependencies, so that nothing is installed that the file does not pin.
    "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile --no-deps --requirement "$1"
    "$VENV/bin/python" -m pip check --disable-pip-version-check >&2
    echo "$wanted" >"$VENV/made-from"
}
