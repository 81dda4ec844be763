# Shared by the tests and the benchmark of `#[verilog]` on other people's RTL.

source "$(dirname "${BASH_SOURCE[0]}")/../external/cores/lib.sh"
need_yosys
need_cva6
need_ibex
need_picorv32
need_serv
export CVA6 IBEX PICORV32 SERV NEW_VERILATOR PYTHONDONTWRITEBYTECODE=1 CARGO_INCREMENTAL=0
export CARGO_TARGET_DIR=$EXTERNAL/rtl IBEX_RTL=$IBEX/rtl
# Enough for either core to finish its program.
SYSTEM_CYCLES=400000

# generate FOLDER PATTERN: enters $EXTERNAL/FOLDER, and writes there the programs of
# agree/generate.py for the modules whose names match.
generate() {
    need_new_verilator
    build_program sort sort.c -DROUNDS="${ROUNDS:-1}" -march=rv32imc
    mkdir -p "$EXTERNAL/$1"
    od -An -v -tx4 -w4 sort.bin >"$EXTERNAL/$1/program.hex"
    cd "$EXTERNAL/$1"
    cp -n "$ROOT/Cargo.lock" . || true
    VERILATOR_ROOT=$NEW_VERILATOR python3 "$ROOT/tests/rtl/agree/generate.py" "$2"
}

# compile_models FLAG...: makes ./verilated.
compile_models() {
    local include=$NEW_VERILATOR/include
    local compile=(g++ -std=c++17 -w -I"$include" -I"$include/vltstd" -DVM_TIMING=0 "$@")
    [[ -f verilated_threads.o ]] || "${compile[@]}" -c "$include"/verilated{,_threads}.cpp
    "${compile[@]}" main.cpp verilated{,_threads}.o -pthread -o verilated
}
