# shellcheck shell=bash
# Checks the Rust toolchain. Source packages.sh first.

# require_rust MANIFEST: stops with advice unless cargo is as new as the manifest asks.
require_rust() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$1")
    # A new rustup is not on the PATH until the next login.
    has cargo || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    found=$(cargo --version 2>/dev/null | cut -d ' ' -f 2) || found=
    if [[ -n $found ]] && printf '%s\n' "$wanted" "$found" | sort -C -t . -k 1,1n -k 2,2n; then
        return
    fi

    local advice='Install it from https://rustup.rs, then run this again.'
    if has rustup; then advice='Run: rustup update stable && rustup default stable'; fi
    die "Sharelog needs Rust $wanted or newer, and this machine has ${found:-none}." "$advice"
}

# require_cargo_tool SUBCOMMAND COMPONENT
require_cargo_tool() {
    if cargo "$1" --version >/dev/null 2>&1; then return; fi
    has rustup || die "Please install $2 for your Rust toolchain."
    rustup component add "$2"
}
