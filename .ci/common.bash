# What the checks of a built binary share. Each runs in a directory of its own, which goes at exit.

root=$(realpath "$(dirname "$0")/..")
binary=$(realpath "${SLELAB_BINARY:-${CARGO_TARGET_DIR:-$root/target}/debug/slelab}")
scratch=$(mktemp -d)
unset "${!SLELAB_@}"

mkdir "$scratch/bin"
ln -s "$binary" "$scratch/bin/slelab"
PATH=$scratch/bin:$PATH
cd "$scratch" || exit

clean_up() {
    local status=$? children
    ((status == 0)) || find "$scratch" -name '*.log' -exec tail -v -n 20 {} + >&2 || true
    mapfile -t children < <(jobs -p)
    kill -KILL "${children[@]}" 2>/dev/null || true
    wait 2>/dev/null
    rm -rf "$scratch" || true
}
trap clean_up EXIT

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# await WHAT COMMAND...: waits until the command succeeds. The limit only ends a check that hangs.
await() {
    local deadline=$((SECONDS + 240))
    until "${@:2}" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || fail "gave up waiting for $1"
        sleep 0.2
    done
}
