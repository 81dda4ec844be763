//! The vocabulary of the architecture. It computes nothing: the bare machine and the host
//! processor each give it a meaning of their own.

use std::fmt::{self, Display};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// Words in a page.
pub const PAGE: u32 = 256;
/// Pages in a virtual address space.
pub const VIRTUAL_PAGES: u32 = 1 << 16;

/// A page-table entry is the address of a page's first word, plus these two flags.
pub const VALID: u32 = 1;
pub const PROTECTED: u32 = 2;

/// The value of `MODE` in system mode. Any other is user mode.
pub const SYSTEM: u32 = 0;
pub const USER: u32 = 1;

/// Where a processor starts, and where an exception takes it.
pub const RESET: Pcs = Pcs { dpc: 0, pc: 1 };
pub const HANDLER: Pcs = Pcs { dpc: 2, pc: 3 };

/// An instruction memory. It is neither translated nor written.
pub type Code = Arc<Vec<Inst>>;
pub type Regs = [u32; Reg::COUNT as usize];
pub type Specials = [u32; Special::ALL.len()];

/// All of a processor that a guest can see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cpu {
    pub pcs: Pcs,
    pub regs: Regs,
    pub special: Specials,
    pub code: Code,
}

/// Two program counters, which make one delay slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pcs {
    /// The instruction that executes now.
    pub dpc: u32,
    /// The one that executes next.
    pub pc: u32,
}

/// A general register. `r0` is always 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(u8);

impl Reg {
    pub const COUNT: u8 = 8;

    pub const fn new(number: u8) -> Self {
        assert!(number < Self::COUNT);
        Self(number)
    }
}

/// A special register. Those that begin with `E` describe the latest exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    /// Status, which an exception clears.
    Sr,
    Esr,
    /// A [`Cause`].
    Eca,
    Epc,
    Edpc,
    /// The address of a page fault, or the number of a trap.
    Edata,
    /// The page table's origin.
    Pto,
    /// The page table's last index.
    Ptl,
    Emode,
    Mode,
}

impl Special {
    pub const ALL: [Self; 10] = {
        use Special::*;
        [Sr, Esr, Eca, Epc, Edpc, Edata, Pto, Ptl, Emode, Mode]
    };
}

/// Why an exception was raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Illegal = 1,
    PageFault = 2,
    Trap = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exception {
    pub cause: Cause,
    pub data: u32,
}

/// An instruction. The last three are privileged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inst {
    Add { rd: Reg, rs: Reg, rt: Reg },
    Sub { rd: Reg, rs: Reg, rt: Reg },
    Addi { rd: Reg, rs: Reg, imm: u32 },
    Subi { rd: Reg, rs: Reg, imm: u32 },
    Lw { rd: Reg, base: Reg, offset: u32 },
    Sw { rs: Reg, base: Reg, offset: u32 },
    Beqz { rs: Reg, target: u32 },
    J { target: u32 },
    Jr { rs: Reg },
    Nop,
    Trap { number: u32 },
    Movi2s { sd: Special, rs: Reg },
    Movs2i { rd: Reg, ss: Special },
    Rfe,
}

// The remainder changes nothing, and spares a bounds check.
impl Index<Reg> for Regs {
    type Output = u32;

    #[inline(always)]
    fn index(&self, reg: Reg) -> &u32 {
        &self[usize::from(reg.0 % Reg::COUNT)]
    }
}

impl IndexMut<Reg> for Regs {
    #[inline(always)]
    fn index_mut(&mut self, reg: Reg) -> &mut u32 {
        &mut self[usize::from(reg.0 % Reg::COUNT)]
    }
}

impl Index<Special> for Specials {
    type Output = u32;

    #[inline(always)]
    fn index(&self, special: Special) -> &u32 {
        &self[special as usize]
    }
}

impl IndexMut<Special> for Specials {
    #[inline(always)]
    fn index_mut(&mut self, special: Special) -> &mut u32 {
        &mut self[special as usize]
    }
}

impl Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl Display for Special {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}

/// As the assembler reads it.
impl Display for Inst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Add { rd, rs, rt } => write!(f, "add {rd}, {rs}, {rt}"),
            Self::Sub { rd, rs, rt } => write!(f, "sub {rd}, {rs}, {rt}"),
            Self::Addi { rd, rs, imm } => write!(f, "addi {rd}, {rs}, {}", imm as i32),
            Self::Subi { rd, rs, imm } => write!(f, "subi {rd}, {rs}, {}", imm as i32),
            Self::Lw { rd, base, offset } => write!(f, "lw {rd}, {}({base})", offset as i32),
            Self::Sw { rs, base, offset } => write!(f, "sw {rs}, {}({base})", offset as i32),
            Self::Beqz { rs, target } => write!(f, "beqz {rs}, {target}"),
            Self::J { target } => write!(f, "j {target}"),
            Self::Jr { rs } => write!(f, "jr {rs}"),
            Self::Nop => write!(f, "nop"),
            Self::Trap { number } => write!(f, "trap {number}"),
            Self::Movi2s { sd, rs } => write!(f, "movi2s {sd}, {rs}"),
            Self::Movs2i { rd, ss } => write!(f, "movs2i {rd}, {ss}"),
            Self::Rfe => write!(f, "rfe"),
        }
    }
}
