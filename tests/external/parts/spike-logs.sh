# No false alarm on real Spike's logs of riscv-tests: with and without -l, with and without the ELF.

source "$(dirname "$0")/../cores/lib.sh"
need_refine
need_spike
need_suites

for suite in rv32ui rv32mi benchmarks; do
    count=0
    for elf in "$SUITES/$suite"/*.elf; do
        # A test of something that this Spike lacks reports failure, which must not pass either.
        verdict=holds
        "$SPIKE" "${SPIKE_FLAGS[@]}" --log-commits --log=plain.log "$elf" >/dev/null 2>&1 ||
            verdict=incomplete
        "$SPIKE" "${SPIKE_FLAGS[@]}" --log-commits -l --log=long.log "$elf" >/dev/null 2>&1 || true
        for log in plain.log long.log; do
            expect $verdict $log --elf "$elf"
            expect $verdict $log
        done
        expect $verdict plain.log --against long.log
        expect $verdict long.log --against plain.log
        [[ $verdict == holds ]] && count=$((count + 1)) || echo "$(basename "$elf") fails on Spike"
    done
    ((count > 0)) || fail "nothing in $suite holds"
    echo "$count programs of $suite hold"
done

# With its default flags Spike has more CSRs, and runs these tests in user mode.
for elf in "$SUITES"/rv32ui/*.elf; do
    expect holds --elf "$elf" --sim "$(command_line "$SPIKE" --isa=rv32gc --log-commits "$elf") 2>&1"
done
echo "rv32ui holds in user mode"

# Live, with the program's own output between the records.
qsort=$SUITES/benchmarks/qsort.elf
expect holds --sim "$(command_line "$SPIKE" "${SPIKE_FLAGS[@]}" --log-commits "$qsort") 2>&1" --elf "$qsort"
(($(figure skipped_lines) > 0 && $(figure host_reads) > 0)) || fail "no output seen: $(<verdict.json)"
