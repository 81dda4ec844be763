# Unedited RTL refines its specification, and the bugs that are planted in it are caught.

source "$(dirname "$0")/../../rtl/lib.sh"
build_program sort sort.c -DROUNDS=1 -march=rv32imc
export ELF=$WORK/sort.elf RUST_BACKTRACE=0
cd "$ROOT/tests/rtl"
cargo fmt --check
cargo test --quiet --locked

# verdict CORE: how the compiled program fares.
verdict() { cargo test --quiet --test "$1" runs_compiled_c -- --nocapture 2>&1 || true; }

# caught NAME CORE KIND INSTRUCTION: the step that fails is one of that instruction.
caught() {
    local report
    report=$(verdict "$2")
    grep -q "$3 violation" <<<"$report" && grep -Eq "FAILED .*>  $4" <<<"$report" ||
        fail "$1 is no $3 violation at $4: $report"
    echo "$1: $(grep -Eo -m1 "$3 violation at step [0-9]+" <<<"$report")"
}

original=$PICORV32
PICORV32=$WORK/picorv32.v
for bug in 001 002 003 004 005; do
    { echo "\`define PICORV32_TESTBUG_$bug" && cat "$original"; } >"$PICORV32"
    case $bug in
    # The program's first instruction writes a register.
    001 | 002) caught "bug $bug" picorv32 safety auipc ;;
    *) verdict picorv32 | grep -F '1 passed' >/dev/null || fail "bug $bug is only in the trace port, yet it fails" ;;
    esac
done
sed 's/reg_sh <= reg_sh - 1;/reg_sh <= reg_sh - (reg_sh != 1);/' "$original" >"$PICORV32"
caught "a shift that never ends" picorv32 liveness '(c\.)?s[lr][la]i'

# plant FILE EDIT: in a copy of Ibex.
plant() {
    rm -rf "$WORK/rtl" && cp -r "$IBEX/rtl" "$WORK/rtl" && sed -i "$2" "$WORK/rtl/$1"
    IBEX_RTL=$WORK/rtl
}
plant ibex_alu.sv "s/is_greater_equal = operand_a_i\[31\] ^ (cmp_signed);/is_greater_equal = operand_a_i[31];/"
caught "a signed comparison that is unsigned" ibex safety 'b(lt|ge) '
plant ibex_load_store_unit.sv "s/= (data_rvalid_i | pmp_err_q) & (ls_fsm_cs == IDLE);/= data_rvalid_i \& ~data_we_q \& (ls_fsm_cs == IDLE);/"
caught "a store that is never answered" ibex liveness '(c\.)?sw'
