//! The host processor. It runs guests in user mode only, and knows nothing of a hypervisor.

use refine_runtime::{Mem, machine};

use super::isa::{
    Cause, Code, Exception, HANDLER, Inst, PAGE, PROTECTED, Pcs, RESET, Reg, Regs, SYSTEM, VALID,
};

const PAGE_BITS: u32 = PAGE.ilog2();
const OFFSET_MASK: u32 = PAGE - 1;

// ANCHOR: host
#[machine]
#[derive(Clone, Debug)]
pub struct Host {
    /// An exception overwrites these, and after a trap even `epcs` is ahead of them.
    #[history(depth = 1, when = self.pending.is_none())]
    pub pcs: Pcs,
    pub regs: Regs,
    pub mode: u32,
    /// The page table in use: its origin in host memory, and its last index.
    pub pto: u32,
    pub ptl: u32,
    /// The exception that waits for the hypervisor, and the pcs that it saved.
    pub pending: Option<Exception>,
    pub epcs: Pcs,
    pub code: Code,
}
// ANCHOR_END: host

impl Host {
    pub(super) fn new(code: Code) -> Self {
        let regs = Regs::default();
        Self { pcs: RESET, regs, mode: SYSTEM, pto: 0, ptl: 0, pending: None, epcs: RESET, code }
    }

    /// Executes one instruction.
    #[inline(always)]
    pub(super) fn execute(&mut self, memory: &mut Mem<u32>) {
        let Some(&inst) = self.code.get(self.pcs.dpc as usize) else {
            return self.raise(Cause::Illegal, 0);
        };
        match inst {
            Inst::Add { rd, rs, rt } => self.write(rd, self.regs[rs].wrapping_add(self.regs[rt])),
            Inst::Sub { rd, rs, rt } => self.write(rd, self.regs[rs].wrapping_sub(self.regs[rt])),
            Inst::Addi { rd, rs, imm } => self.write(rd, self.regs[rs].wrapping_add(imm)),
            Inst::Subi { rd, rs, imm } => self.write(rd, self.regs[rs].wrapping_sub(imm)),
            Inst::Lw { rd, base, offset } => {
                let address = self.regs[base].wrapping_add(offset);
                match self.walk(memory, address, VALID).and_then(|at| memory.get(at)) {
                    Some(&word) => self.write(rd, word),
                    None => self.raise(Cause::PageFault, address),
                }
            }
            Inst::Sw { rs, base, offset } => {
                let address = self.regs[base].wrapping_add(offset);
                let at = self.walk(memory, address, VALID | PROTECTED);
                match at.and_then(|at| memory.get_mut(at)) {
                    Some(word) => {
                        *word = self.regs[rs];
                        self.advance();
                    }
                    None => self.raise(Cause::PageFault, address),
                }
            }
            Inst::Beqz { rs, target } if self.regs[rs] == 0 => self.branch(target),
            Inst::Beqz { .. } | Inst::Nop => self.advance(),
            Inst::J { target } => self.branch(target),
            Inst::Jr { rs } => self.branch(self.regs[rs]),
            Inst::Trap { number } => {
                self.advance();
                self.raise(Cause::Trap, number);
            }
            Inst::Movi2s { .. } | Inst::Movs2i { .. } | Inst::Rfe => self.raise(Cause::Illegal, 0),
        }
    }

    /// Walks the page table. Of the entry's `flags`, `VALID` alone must be set.
    #[inline(always)]
    fn walk(&self, memory: &Mem<u32>, address: u32, flags: u32) -> Option<usize> {
        let index = address >> PAGE_BITS;
        if index > self.ptl {
            return None;
        }
        let entry = *memory.get(self.pto as usize + index as usize)?;
        (entry & flags == VALID).then_some((entry & !OFFSET_MASK | address & OFFSET_MASK) as usize)
    }

    #[inline(always)]
    fn write(&mut self, rd: Reg, value: u32) {
        self.regs[rd] = value;
        self.regs[0] = 0;
        self.advance();
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.branch(self.pcs.pc.wrapping_add(1));
    }

    #[inline(always)]
    fn branch(&mut self, target: u32) {
        self.pcs = Pcs { dpc: self.pcs.pc, pc: target };
    }

    #[inline(always)]
    fn raise(&mut self, cause: Cause, data: u32) {
        self.pending = Some(Exception { cause, data });
        self.epcs = self.pcs;
        self.pcs = HANDLER;
        self.mode = SYSTEM;
    }
}
