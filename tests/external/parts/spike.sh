# Holds the specification to Spike, instruction by instruction.
# RANDOM_INSTRUCTIONS sets how many instructions of random programs to compare.

source "$(dirname "$0")/../lib.sh"
need_spike
need_gcc
need_suites

# One word a line, so that a path may hold spaces.
lines() { printf '%s\n' "$@"; }

SPIKE_COMMAND=$(lines "$SPIKE" "${SPIKE_FLAGS[@]}") \
RISCV_CC_COMMAND=$(lines "${RISCV_CC[@]}") \
ELF_FILES=$(lines "$SUITES"/*/*.elf "$ROOT"/machines/src/rv32i/programs/{qsort,towers,audio}.elf) \
RANDOM_INSTRUCTIONS=${RANDOM_INSTRUCTIONS:-1000000} \
    cargo test --quiet --manifest-path "$ROOT/Cargo.toml" --test rv32i \
    -- --ignored --nocapture spike::
