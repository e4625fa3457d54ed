# shellcheck shell=bash
# The packages of the browser tests and the JavaScript linters.

need_node() {
    need node nodejs
    need npm
}

# Does nothing while node_modules is newer than the lock file.
install_node_packages() {
    [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --ignore-scripts --loglevel error >&2
}
