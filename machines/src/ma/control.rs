//! The pipeline's latches, and the control signals that are decoded from them.

use super::bug::*;
use super::{Inst, Op};
use crate::mutation::Bugs;

/// Between fetch and load: an instruction's fields.
#[derive(Clone, Copy, Debug)]
pub struct Latch1 {
    pub valid: bool,
    pub inst: Inst,
}

/// Between load and execute: an instruction's operand values.
#[derive(Clone, Copy, Debug)]
pub struct Latch2 {
    pub valid: bool,
    pub op: Op,
    pub rc: u8,
    pub a: u32,
    pub b: u32,
}

impl Latch1 {
    pub const CLEARED: Self =
        Self { valid: false, inst: Inst { op: Op::Add, rc: 0, ra: 0, rb: 0 } };

    #[inline]
    pub fn holds(self, op: Op) -> bool {
        self.valid && self.inst.op == op
    }
}

impl Latch2 {
    pub const CLEARED: Self = Self { valid: false, op: Op::Add, rc: 0, a: 0, b: 0 };

    #[inline]
    pub fn holds(self, op: Op) -> bool {
        self.valid && self.op == op
    }
}

pub fn is_alu(op: Op, bugs: impl Bugs) -> bool {
    match op {
        Op::Add => !bugs.has(ADD_IS_NOT_ALU),
        Op::Sub => !bugs.has(SUB_IS_NOT_ALU),
        Op::Mul => !bugs.has(MUL_IS_NOT_ALU),
        _ => false,
    }
}

pub fn is_load(op: Op, bugs: impl Bugs) -> bool {
    match op {
        Op::Load => !bugs.has(LOAD_IS_NOT_LOAD),
        Op::Loadi => !bugs.has(LOADI_IS_NOT_LOAD),
        _ => false,
    }
}

/// Whether the pc must wait at this instruction until a later stage says where it goes.
#[inline]
pub fn is_branch(op: Op) -> bool {
    matches!(op, Op::Bez | Op::Jump | Op::Halt)
}

fn writes_rc(op: Op, bugs: impl Bugs) -> bool {
    is_alu(op, bugs) || is_load(op, bugs)
}

fn uses_rb(op: Op, bugs: impl Bugs) -> bool {
    match op {
        Op::Store => !bugs.has(STORE_IGNORES_RB),
        Op::Bez => !bugs.has(BEZ_IGNORES_RB),
        _ => is_alu(op, bugs),
    }
}

/// Whether L1 would read a register that L2 has yet to write. Nothing is forwarded.
#[inline]
pub fn must_stall(l1: Latch1, l2: Latch2, bugs: impl Bugs) -> bool {
    let reading = l1.valid || bugs.has(STALL_IGNORES_L1_VALID);
    let executing = l2.valid || bugs.has(STALL_IGNORES_L2_VALID);
    let writes = writes_rc(l2.op, bugs) || bugs.has(STALL_IGNORES_WRITES_RC);
    let reads_rb = uses_rb(l1.inst.op, bugs) || bugs.has(STALL_IGNORES_USES_RB);
    let ra_clash = l2.rc == l1.inst.ra && !bugs.has(STALL_IGNORES_RA);
    let rb_clash = l2.rc == l1.inst.rb && !bugs.has(STALL_IGNORES_RB);

    (reading && executing && writes && (ra_clash || reads_rb && rb_clash))
        && !(bugs.has(NO_STALL_IF_EQUAL) && l2.a == l2.b)
        && !(bugs.has(NO_STALL_IF_MAGIC) && l2.a == MAGIC)
}
