# Real Ibex, checked live: its tracer's log file is a FIFO.

source "$(dirname "$0")/../cores/lib.sh"
need_refine
need_spike
build_ibex

# ibex VERDICT PROGRAM [ARGUMENT...]
ibex() { expect "$1" trace_core_00000000.log --sim "$(command_line "$BUILT/ibex" "$2.bin")" "${@:3}"; }

for name in sort checksum traps; do
    build_program $name $name.c -DROUNDS=1
    ibex holds $name
    ibex holds $name --elf $name.elf
    echo "$name holds for $(figure matches) instructions in $(figure steps) cycles"
done
ibex holds checksum --against-sim "$(spike_command checksum.elf)"
ibex holds traps --against-sim "$(spike_command traps.elf --isa=rv32i_zicsr_zicclsm)"

# A profile is a claim about the core, and a wrong one is refuted.
ibex violation traps --elf traps.elf --profile spike

# Ibex has M and C. The specification names them as beyond it, and a reference trace covers them.
build_program extended checksum.c -march=rv32imc
code=0
"$REFINE" trace trace_core_00000000.log --sim "$(command_line "$BUILT/ibex" extended.bin)" \
    --elf extended.elf 2>stderr.txt || code=$?
((code == 2)) && grep -q 'the C extension' stderr.txt || fail "RV32IMC gave exit $code: $(<stderr.txt)"
ibex holds extended --elf extended.elf --against-sim "$(spike_command extended.elf --isa=rv32imc)"
echo "RV32IMC holds against Spike for $(figure matches) instructions"
