//! The bugs that can be planted. An id means the same in every pipeline.

use crate::mutation::Mutation;

crate::mutations! {
    // Instructions put in the wrong class.
    1 SUB_IS_ADD Functional "sub is decoded as add";
    2 SRAI_IS_SRLI Functional "srai is decoded as srli";
    3 LUI_IS_AUIPC Functional "lui is decoded as auipc";
    4 STORE_USES_NO_RS2 Functional "a store is not classed as using rs2";
    5 BRANCH_USES_NO_RS1 Functional "a branch is not classed as using rs1";
    6 BRANCH_WRITES_RD Functional "a branch is classed as writing rd";
    7 FUNCT7_UNCHECKED Functional "an unknown funct7 is not illegal";

    // Control.
    8 NO_BYPASS_FROM_EX Functional "no bypass from EX";
    9 NO_BYPASS_FROM_MEM Functional "no bypass from MEM";
    10 NO_BYPASS_FROM_WB Functional "no bypass from WB";
    11 X0_IS_BYPASSED Functional "a write to x0 is bypassed";
    12 STALL_IGNORES_RS1 Functional "the hazard check ignores rs1";
    13 STALL_IGNORES_RS2 Functional "the hazard check ignores rs2";
    14 STALL_MOVES_PC Functional "a stall does not hold the pc";
    15 STALL_MAKES_NO_BUBBLE Functional "a stalled instruction also enters EX";
    16 BRANCH_SPARES_IF Functional "a taken branch does not kill IF";
    17 BRANCH_SPARES_ID Functional "a taken branch does not kill ID";
    18 TRAP_SPARES_EX Functional "a trap does not kill EX";

    // Datapath.
    19 SLT_IS_UNSIGNED Functional "slt compares unsigned";
    20 BGE_IS_STRICT Functional "bge is not taken on equal operands";
    21 SHIFT_TAKES_SIX_BITS Functional "sll takes six bits of its amount";
    22 LB_ZERO_EXTENDS Functional "lb zero-extends";
    23 LHU_SIGN_EXTENDS Functional "lhu sign-extends";
    24 SH_WRITES_WORD Functional "sh writes a whole word";
    25 SB_IGNORES_LANE Functional "sb always writes the lowest byte";
    26 MISALIGNED_STORE_PASSES Functional "a misaligned store does not trap";
    27 LINK_IS_PC Functional "a jump links its own address";
    28 MRET_KEEPS_MIE Functional "mret does not restore the interrupt enable";

    // Bugs that real cores have had.
    29 CSR_BYPASSED_EARLY Functional "Sodor: a CSR result is bypassed before it exists";
    30 FENCE_I_EARLY Functional "Sodor: fence.i refetches one cycle too early";
    31 JAL_WRITES_X1 Functional "Sodor: jal always writes x1";
    32 JALR_LINKS_FIRST Functional "Sodor: jalr writes the link before reading rs1";
    33 JALR_KEEPS_BIT_0 Functional "PicoRV32: jalr keeps bit 0 of its target";
    34 JALR_FUNCT3_UNCHECKED Functional "PicoRV32: jalr's funct3 is not checked";
    35 STALL_SURVIVES_FLUSH Functional "CV32E40P: a stalled wrong-path instruction survives a flush";
    36 CSRRC_SWAPPED Functional "CV32E40P: csrrc has its operands swapped";
    37 READ_ONLY_CSR_WRITABLE Functional "CV32E40P: a write to a read-only CSR does not trap";
    38 FAULTING_LOAD_WRITES Functional "Ibex: a faulting load writes rd";
    39 YOUNGER_EXCEPTION_WINS Functional "Ibex: a younger exception beats an older one";
    40 SLTIU_ZERO_EXTENDS Functional "DarkRISCV: sltiu zero-extends its immediate";
    41 OLDER_WRITE_FORWARDED Functional "Kronos: the older of two writes is forwarded";
    42 CSR_READ_HANGS Functional "Kronos: the pipeline hangs after a CSR read";

    // Only in other pipelines than the plain 5-stage.
    43 TRAP_SPARES_IF Functional "a trap does not kill IF";
    44 STORE_PASSES_TRAP Functional "a store behind a trapping instruction writes";
    45 STALL_HOLDS_WB Functional "a stall also holds WB, which it is waiting for";
    46 INTERLOCK_IGNORES_MEM Functional "the interlock ignores MEM";
    47 INTERLOCK_IGNORES_WB Functional "the interlock ignores WB";
    48 SLOW_FETCH_LOSES_BRANCH Functional "a branch is lost while the fetch waits";
    49 SLOW_ACCESS_REPEATS_WB Functional "WB repeats while MEM waits";
    50 INTERRUPT_SKIPS Functional "an interrupt saves the next pc";
    51 INTERRUPTED_STORE_WRITES Functional "an interrupted store writes";
    52 INTERRUPT_IGNORES_MIE Functional "an interrupt ignores mstatus.MIE";
    53 INTERRUPT_BLOCKS_MEMORY Functional "a pending interrupt blocks the access that it waits for";
}

pub const FIVE_STAGE: &[Mutation] = ALL.split_at(CSR_READ_HANGS as usize).0;

pub const TWO_STAGE: &[Mutation] =
    &pick([SUB_IS_ADD, BRANCH_SPARES_IF, LB_ZERO_EXTENDS, FAULTING_LOAD_WRITES, TRAP_SPARES_IF]);

pub const THREE_STAGE: &[Mutation] = &pick([
    NO_BYPASS_FROM_WB,
    STALL_IGNORES_RS1,
    BRANCH_SPARES_IF,
    CSR_BYPASSED_EARLY,
    STORE_PASSES_TRAP,
    STALL_HOLDS_WB,
]);

pub const INTERLOCKED: &[Mutation] =
    &pick([STALL_IGNORES_RS2, STALL_SURVIVES_FLUSH, INTERLOCK_IGNORES_MEM, INTERLOCK_IGNORES_WB]);

pub const INTERRUPTED: &[Mutation] = ALL.split_at(SLOW_FETCH_LOSES_BRANCH as usize - 1).1;

const fn pick<const N: usize>(ids: [u32; N]) -> [Mutation; N] {
    let mut picked = [ALL[0]; N];
    let mut index = 0;
    while index < N {
        picked[index] = ALL[ids[index] as usize - 1];
        assert!(picked[index].id == ids[index], "ids count up from 1");
        index += 1;
    }
    picked
}
