# The set-up of the paper's third study: our 5-stage pipeline and real Spike are separate processes
# that write to two FIFOs, and the checker reads both.

source "$(dirname "$0")/../cores/lib.sh"
need_refine
need_spike

# compare VERDICT ELF [FLAG...]: the flags are the pipeline's.
compare() {
    expect "$1" core.fifo --profile refine --against spike.fifo \
        --sim "$(command_line "$REFINE" run rv32i-5 "$2" --no-check --emit-trace core.fifo "${@:3}")" \
        --against-sim "$(command_line "$SPIKE" "${SPIKE_FLAGS[@]}" --log-commits --log=spike.fifo "$2")"
}

for name in sort checksum; do
    build_program $name $name.c
    compare holds $name.elf
    echo "$name holds for $(figure matches) instructions"
done
need_suites
for elf in "$SUITES"/rv32ui/*.elf; do compare holds "$elf"; done
echo "rv32ui holds"

for mutation in 1 8 16; do
    compare violation checksum.elf --mutation $mutation
    echo "mutation $mutation is caught at packet $(figure line)"
done

# The same, with FIFOs and processes that the checker did not make.
mkfifo core.fifo spike.fifo
timeout 60 "$REFINE" run rv32i-5 sort.elf --no-check --emit-trace core.fifo >/dev/null &
timeout 60 "$SPIKE" "${SPIKE_FLAGS[@]}" --log-commits --log=spike.fifo sort.elf &
expect holds core.fifo --against spike.fifo --elf sort.elf
wait
