# Builds the real cores and their programs, for the parts that check traces and for bench-trace.

source "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

CORES=$ROOT/tests/external/cores
# Named after the sources, so that nothing stale is used after one of them changes.
BUILT=$EXTERNAL/cores-$(cat "$CORES"/*.* "$CORES"/programs/* | cksum | cut -d' ' -f1)
# Tests spend their time compiling the models, not running them.
QUICK_BUILD=(-MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0")

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
cd "$WORK"

# build_program NAME SOURCE [CFLAG...]: makes NAME.elf and its flat image NAME.bin.
build_program() {
    need_gcc
    "${RISCV_CC[@]}" -O2 -ffreestanding "${@:3}" -T"$CORES/programs/link.ld" \
        "$CORES/programs/start.S" "$CORES/programs/$2" "$(libgcc)" -o "$1.elf"
    riscv64-unknown-elf-objcopy -O binary "$1.elf" "$1.text"
    # The image starts at the base of memory, 0x80 bytes before the program.
    { head -c 128 /dev/zero && cat "$1.text"; } >"$1.bin"
}

# verilate NAME ARGUMENT...: makes the simulator $BUILT/NAME.
verilate() {
    [[ -x $BUILT/$1 ]] && return
    need_verilator
    echo "verilating $1"
    verilator --cc --exe --build -Wno-fatal --Mdir "$1.obj" -o "$1" "${@:2}" >"$1.log" 2>&1 ||
        fail "cannot verilate $1: $(tail -n 20 "$1.log")"
    mkdir -p "$BUILT"
    mv "$1.obj/$1" "$BUILT/$1"
}

WITH_RVFI=(-DRISCV_FORMAL -CFLAGS -DRISCV_FORMAL)

# build_picorv32 NAME [ARGUMENT...]
build_picorv32() {
    need_picorv32
    verilate "$@" --top-module picorv32 "-GPROGADDR_RESET=32'h80000080" \
        "$PICORV32" "$CORES/picorv32.cpp"
}

build_ibex() {
    need_ibex
    local prim=$IBEX/vendor/lowrisc_ip/ip/prim/rtl
    verilate ibex "${QUICK_BUILD[@]}" -DRVFI --top-module ibex_top_tracing \
        -y "$IBEX/rtl" -y "$prim" -I"$IBEX/rtl" -I"$prim" -I"$IBEX/vendor/lowrisc_ip/dv/sv/dv_utils" \
        "$prim"/prim_{util,secded,ram_1p,mubi,count,cipher}_pkg.sv "$IBEX"/rtl/ibex{,_tracer}_pkg.sv \
        "$CORES/ibex_cells.sv" "$IBEX/rtl/ibex_top_tracing.sv" "$CORES/ibex.cpp"
}

# command_line WORD...: the words, quoted for --sim.
command_line() { printf '%q ' "$@"; }

# spike_command ELF [FLAG...]: a command that logs the program to standard output.
spike_command() {
    command_line "$SPIKE" "${SPIKE_FLAGS[@]}" --log-commits --log=/dev/stdout "${@:2}" "$1"
}

# expect VERDICT ARGUMENT...: runs `refine trace`, and fails unless it gives that verdict and code.
expect() {
    local -A codes=([holds]=0 [violation]=1 [incomplete]=3)
    local code=0
    timeout 120 "$REFINE" trace --json "${@:2}" >verdict.json 2>stderr.txt || code=$?
    ((code == codes[$1])) && grep -q "^{\"verdict\":\"$1\"" verdict.json ||
        fail "expected $1 from refine trace ${*:2}, got exit $code: $(cat verdict.json; tail -n 5 stderr.txt)"
}

# The number under a key of the last verdict.
figure() { grep -o "\"$1\":[0-9]*" verdict.json | head -n 1 | cut -d: -f2; }
