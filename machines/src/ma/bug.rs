//! MA's mutations. The first 25 follow the paper's list.

crate::mutations! {
    1 SUB_IS_NOT_ALU Functional "sub is not an ALU op";
    2 ADD_IS_NOT_ALU Functional "add is not an ALU op";
    3 MUL_IS_NOT_ALU Functional "mul is not an ALU op";
    4 LOAD_IS_NOT_LOAD Functional "load is not a load op";
    5 LOADI_IS_NOT_LOAD Functional "loadi is not a load op";
    6 STORE_IGNORES_RB Functional "store does not use rb";
    7 BEZ_IGNORES_RB Functional "bez does not use rb";
    8 STALL_IGNORES_L1_VALID Equivalent "stall ignores L1's valid bit";
    9 STALL_IGNORES_WRITES_RC Timing "stall ignores whether L2 writes rc";
    10 STALL_IGNORES_RA Functional "stall does not compare ra";
    11 STALL_IGNORES_RB Functional "stall does not compare rb";
    12 STALL_IGNORES_USES_RB Timing "stall ignores whether L1 uses rb";
    13 TAKEN_BEZ_KEEPS_L1 Functional "a taken bez does not invalidate L1";
    14 BEZ_IGNORES_VALID Functional "a bez in L2 acts without its valid bit";
    15 NO_STALL_IF_EQUAL Functional "no stall when L2's operands are equal";
    16 NO_STALL_IF_MAGIC Functional "no stall when L2's ra value is one constant";
    17 ADD_OFF_BY_ONE Functional "add is off by one";
    18 SUB_OFF_BY_ONE Functional "sub is off by one";
    19 MUL_OFF_BY_ONE Functional "mul is off by one";
    20 SWAP_RA_RB Functional "ra and rb are swapped entering L1";
    21 SWAP_OPERANDS Functional "operand values are swapped entering L2";
    22 STORE_SWAPS_PORTS Functional "store swaps address and data";
    23 STORE_WRITES_ADDRESS Functional "store writes its address";
    24 LOAD_RETURNS_ADDRESS Functional "a load returns its address";
    25 ADDRESS_OFF_BY_ONE Functional "the data address is off by one";
    26 STALL_IGNORES_L2_VALID Functional "stall ignores L2's valid bit";
}

/// The constant of [`NO_STALL_IF_MAGIC`]. Only the pipeline may know it.
pub(super) const MAGIC: u32 = 0x5eed_c0de;
