# Headless Chromium, for the test of the page and for the README's picture.

source "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT

# browse ARGUMENT...: runs a browser that keeps off the network and leaves nothing behind.
browse() {
    need_chromium >&2
    local as_root=()
    ((EUID != 0)) || as_root=(--no-sandbox)
    timeout 120 chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update "${as_root[@]}" \
        --user-data-dir="$(mktemp -d -p "$WORK")" "$@" 2>"$WORK/chromium.log" ||
        fail "chromium failed: $(tail -n 5 "$WORK/chromium.log")"
}

# failing_page NAME ARGUMENT...: makes $WORK/NAME.html from a run that must end in a violation.
failing_page() {
    local code=0
    "$REFINE" run "${@:2}" --html "$WORK/$1.html" >/dev/null || code=$?
    ((code == 1)) || fail "expected a violation from refine run ${*:2}, got exit $code"
}
