# shellcheck shell=bash
# A clamd for the tests, which bring their own signatures. Source packages.sh first.

CLAMAV=${CARGO_TARGET_DIR:-target}/clamav

# Installing Debian's package would start freshclam, which downloads signatures. So only its libraries
# are installed, and the package itself is unpacked.
prepare_clamd() {
    if has clamd || "$CLAMAV/usr/sbin/clamd" --help >/dev/null 2>&1; then return; fi
    has apt-get || die "Please install ClamAV's clamd. The tests need no signatures."

    echo "Unpacking clamav-daemon into $CLAMAV" >&2
    apt_get update || true
    local libraries
    mapfile -t libraries < <(LC_ALL=C apt-cache depends clamav-daemon | sed -n 's/^ *Depends: \(lib.*\)/\1/p')
    ((${#libraries[@]})) || die "apt has no package clamav-daemon for this system. Install clamd another way."
    apt_get install --yes --no-install-recommends --no-upgrade "${libraries[@]}"
    rm -rf "$CLAMAV"
    mkdir -p "$CLAMAV"
    (cd "$CLAMAV" && apt-get -qq download clamav-daemon && dpkg-deb --extract ./*.deb .)
}
