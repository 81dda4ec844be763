# The pages of real failures work in a real browser, and a design's text stays text in it.

source "$(dirname "$0")/../pictures/lib.sh"
need_refine

# probe NAME light|dark
probe() {
    local page=$WORK/$1-probed.html theme=()
    [[ $2 == light ]] || theme=(--blink-settings=preferredColorScheme=0)
    { cat "$WORK/$1.html" && echo "<script>$(<"$ROOT/tests/external/pictures/probe.js")</script>"; } >"$page"
    browse "${theme[@]}" --window-size=1400,900 --dump-dom "file://$page#$2" >"$WORK/dom.html"
    grep -q '<title>probe: ok</title>' "$WORK/dom.html" ||
        fail "$1: $(grep -o '<title>[^<]*' "$WORK/dom.html")"
    echo "$1 works, $2"
}

failing_page rv32i-5 rv32i-5 --mutation 1
probe rv32i-5 light
failing_page ma ma --mutation 1
probe ma dark

REFINE_PICTURES=$WORK cargo test --quiet --manifest-path "$ROOT/Cargo.toml" --test outputs \
    pictures::hostile_failure >/dev/null
probe outputs-pictures-hostile_failure light
grep -q '<p class="note">&lt;/script&gt;&lt;img src=x' "$WORK/dom.html" || fail "the note is lost"
