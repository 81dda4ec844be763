//! A program as both machines are given it. Nothing here says what an instruction does.

use std::fmt::{self, Display};

/// The number of registers. None is special.
pub const REGISTERS: usize = 16;

/// An operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Load,
    Loadi,
    Store,
    Bez,
    Jump,
    Halt,
}

/// An instruction. A field that its operation does not use is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inst {
    pub op: Op,
    pub rc: u8,
    pub ra: u8,
    pub rb: u8,
}

/// What is in the memories and registers at the start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub code: Vec<Inst>,
    /// The whole data memory. Its length is a power of two.
    pub data: Vec<u32>,
    pub regs: [u32; REGISTERS],
}

impl Op {
    /// Every operation, simplest first.
    pub const ALL: [Self; 9] = {
        use Op::*;
        [Add, Sub, Mul, Load, Loadi, Store, Bez, Jump, Halt]
    };

    /// The mnemonic.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "add",
            Self::Sub => "sub",
            Self::Mul => "mul",
            Self::Load => "load",
            Self::Loadi => "loadi",
            Self::Store => "store",
            Self::Bez => "bez",
            Self::Jump => "jump",
            Self::Halt => "halt",
        }
    }
}

impl Inst {
    /// Also what lies beyond the last instruction of every program.
    pub const HALT: Self = Self { op: Op::Halt, rc: 0, ra: 0, rb: 0 };
}

impl Display for Inst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { op, rc, ra, rb } = *self;
        f.write_str(op.name())?;
        match op {
            Op::Add | Op::Sub | Op::Mul => write!(f, " r{rc}, r{ra}, r{rb}"),
            Op::Load => write!(f, " r{rc}, {ra}"),
            Op::Loadi => write!(f, " r{rc}, r{ra}"),
            Op::Store | Op::Bez => write!(f, " r{ra}, r{rb}"),
            Op::Jump => write!(f, " r{ra}"),
            Op::Halt => Ok(()),
        }
    }
}
