# shellcheck shell=bash
# A second Postgres, for the test that moves to a newer one. Source packages.sh first.

NEWER_POSTGRES=${CARGO_TARGET_DIR:-target}/newer-postgres

# Debian offers one version only, so this one is conda-forge's. Fails if it cannot be had.
prepare_newer_postgres() {
    if [[ -x $NEWER_POSTGRES/bin/initdb ]]; then return; fi
    has micromamba || return

    # Not under target, because Postgres runs as another user under root, who may not get there.
    local home
    home=$(mktemp -d /var/tmp/sharelog-postgres.XXXXXX) && chmod 755 "$home" || return
    echo "Installing Postgres 18 into $home" >&2
    micromamba create --yes --quiet --prefix "$home/18" --override-channels --channel conda-forge postgresql=18 >&2 &&
        ln -sfn "$home/18" "$NEWER_POSTGRES"
}
