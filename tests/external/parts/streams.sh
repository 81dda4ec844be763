# Two C programs print their states with printf, and are checked live through pipes.

source "$(dirname "$0")/../cores/lib.sh"
need_refine
need_debian gcc libc6-dev time

for side in design spec; do
    gcc -O1 -Wall -Werror "$ROOT/tests/external/streams/$side.c" -o $side
done

expect holds <(./design 1000) --against <(./spec 1000)
[[ "$(figure matches) $(figure stutters) $(figure skipped_lines)" == "1000 19000 1" ]] ||
    fail "wrong counts: $(<verdict.json)"

# Product 501 takes steps 10,001 to 10,020, and three lines come before the first step.
expect violation <(./design 1000 carry) --against <(./spec 1000)
[[ $(figure line) == 10023 ]] && grep -q '"safety".*"table\[500\]"' verdict.json ||
    fail "the wrong carry is misreported: $(<verdict.json)"
expect violation <(./design 1000 hang) --against <(./spec 1000)
[[ $(figure line) == 10004 ]] && grep -q '"liveness"' verdict.json ||
    fail "the hang is misreported: $(<verdict.json)"

expect incomplete <(./design 1000 crash) --against <(./spec 1000)
expect incomplete <(./design 999) --against <(./spec 1000)
expect incomplete <(./design 1000) --against <(./spec 999)

# peak PRODUCTS: the checker's peak memory in KiB.
peak() {
    /usr/bin/time -f %M -o peak.txt "$REFINE" trace <(./design "$1") --against <(./spec "$1") >/dev/null ||
        fail "$1 products do not hold"
    cat peak.txt
}
short=$(peak 10000)
long=$(peak 100000)
echo "peak memory: $short KiB for 200,000 steps, $long KiB for 2,000,000"
((long < short + 4096)) || fail "memory grows with the stream"
