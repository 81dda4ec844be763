//! The specification: one instruction a step.

use refine_runtime::{Mem, machine};

use super::{Image, Inst, Op, REGISTERS};

/// What a programmer sees.
// ANCHOR: isa
#[machine]
#[derive(Clone, Debug)]
pub struct Isa {
    pub pc: u32,
    pub halted: bool,
    pub regs: [u32; REGISTERS],
    pub dmem: Mem<u32>,
    pub imem: Mem<Inst>,
}

#[machine]
impl Isa {
    #[step]
    #[inline(always)]
    pub fn execute(&mut self) {
        let Inst { op, rc, ra, rb } = self.next_inst();
        let (rc, ra, rb) = (usize::from(rc), usize::from(ra), usize::from(rb));
        let (r, m) = (&mut self.regs, &mut self.dmem);
        let words = m.len();
        let mut next = self.pc.wrapping_add(1);
        match op {
            Op::Add => r[rc] = r[ra].wrapping_add(r[rb]),
            Op::Sub => r[rc] = r[ra].wrapping_sub(r[rb]),
            Op::Mul => r[rc] = r[ra].wrapping_mul(r[rb]),
            Op::Load => r[rc] = m[ra % words],
            Op::Loadi => r[rc] = m[r[ra] as usize % words],
            Op::Store => m[r[ra] as usize % words] = r[rb],
            Op::Bez if r[ra] == 0 => next = self.pc.wrapping_add(r[rb]),
            Op::Bez => {}
            Op::Jump => next = r[ra],
            Op::Halt => (next, self.halted) = (self.pc, true),
        }
        self.pc = next;
    }

    #[halted]
    pub fn done(&self) -> bool {
        self.halted
    }
}
// ANCHOR_END: isa

impl Isa {
    /// The state in which `image` starts.
    pub fn new(image: &Image) -> Self {
        let Image { code, data, regs } = image.clone();
        Self { pc: 0, halted: false, regs, dmem: data.into(), imem: code.into() }
    }

    /// The instruction at the pc.
    #[inline]
    pub fn next_inst(&self) -> Inst {
        self.imem.get(self.pc as usize).copied().unwrap_or(Inst::HALT)
    }
}
