//! The specification: every guest on a machine of its own.

use refine_runtime::{Mem, machine};

use super::Config;
use super::isa::Special::{Eca, Edata, Edpc, Emode, Epc, Esr, Mode, Ptl, Pto, Sr};
use super::isa::{
    Cause, Code, Exception, HANDLER, Inst, PAGE, PROTECTED, Pcs, RESET, Regs, SYSTEM, Specials,
    VALID, VIRTUAL_PAGES,
};

// ANCHOR: guests
/// The guests take turns. Without `current`, a hypervisor could preempt them and still refine this.
#[machine]
#[derive(Clone, Debug)]
pub struct Guests {
    pub current: usize,
    pub guests: Vec<Bare>,
}

#[machine]
impl Guests {
    #[step]
    #[inline]
    pub fn step(&mut self) {
        if self.guests[self.current].execute() == Turn::Yields {
            self.current = (self.current + 1) % self.guests.len();
        }
    }
}

/// One processor with its memories, and no hypervisor.
#[machine]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bare {
    pub pcs: Pcs,
    pub regs: Regs,
    pub special: Specials,
    pub memory: Mem<u32>,
    pub code: Code,
}
// ANCHOR_END: guests

/// What becomes of a guest's turn after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Turn {
    GoesOn,
    Yields,
}

const ILLEGAL: Exception = Exception { cause: Cause::Illegal, data: 0 };

impl Guests {
    /// The machines as they are switched on, each with its guest's number in `r1`.
    pub fn new(config: &Config) -> Self {
        let machine = |(number, code): (u32, &Code)| Bare {
            pcs: RESET,
            regs: [0, number, 0, 0, 0, 0, 0, 0],
            special: Specials::default(),
            memory: Mem::new(config.guest_words()),
            code: code.clone(),
        };
        Self { current: 0, guests: (0..).zip(config.programs()).map(machine).collect() }
    }
}

impl Bare {
    #[inline(always)]
    fn execute(&mut self) -> Turn {
        self.instruction().unwrap_or_else(|exception| {
            self.enter_handler(exception);
            Turn::GoesOn
        })
    }

    /// An instruction that raises an exception has no effect, except that a trap moves the pcs on.
    #[inline(always)]
    fn instruction(&mut self) -> Result<Turn, Exception> {
        let inst = *self.code.get(self.pcs.dpc as usize).ok_or(ILLEGAL)?;
        let in_user_mode = self.special[Mode] != SYSTEM;
        let mut next = Pcs { dpc: self.pcs.pc, pc: self.pcs.pc.wrapping_add(1) };
        match inst {
            Inst::Add { rd, rs, rt } => self.regs[rd] = self.regs[rs].wrapping_add(self.regs[rt]),
            Inst::Sub { rd, rs, rt } => self.regs[rd] = self.regs[rs].wrapping_sub(self.regs[rt]),
            Inst::Addi { rd, rs, imm } => self.regs[rd] = self.regs[rs].wrapping_add(imm),
            Inst::Subi { rd, rs, imm } => self.regs[rd] = self.regs[rs].wrapping_sub(imm),
            Inst::Lw { rd, base, offset } => {
                let cell = self.locate(self.regs[base].wrapping_add(offset), false)?;
                self.regs[rd] = self.memory[cell];
            }
            Inst::Sw { rs, base, offset } => {
                let cell = self.locate(self.regs[base].wrapping_add(offset), true)?;
                self.memory[cell] = self.regs[rs];
            }
            Inst::Beqz { rs, target } if self.regs[rs] == 0 => next.pc = target,
            Inst::Beqz { .. } | Inst::Nop => {}
            Inst::J { target } => next.pc = target,
            Inst::Jr { rs } => next.pc = self.regs[rs],
            Inst::Trap { number } => {
                self.pcs = next;
                let trap = Exception { cause: Cause::Trap, data: number };
                return if in_user_mode { Err(trap) } else { Ok(Turn::Yields) };
            }
            Inst::Movi2s { .. } | Inst::Movs2i { .. } | Inst::Rfe if in_user_mode => {
                return Err(ILLEGAL);
            }
            Inst::Movi2s { sd, rs } => self.special[sd] = self.regs[rs],
            Inst::Movs2i { rd, ss } => self.regs[rd] = self.special[ss],
            Inst::Rfe => {
                next = Pcs { dpc: self.special[Edpc], pc: self.special[Epc] };
                self.special[Sr] = self.special[Esr];
                self.special[Mode] = self.special[Emode];
            }
        }
        self.regs[0] = 0;
        self.pcs = next;
        Ok(Turn::GoesOn)
    }

    /// The memory cell that a load or a store of `address` reaches.
    #[inline(always)]
    fn locate(&self, address: u32, storing: bool) -> Result<usize, Exception> {
        let cell = match self.special[Mode] {
            SYSTEM => Some(address),
            _ => self.translate(address, storing),
        };
        cell.map(|cell| cell as usize)
            .filter(|&cell| cell < self.memory.len())
            .ok_or(Exception { cause: Cause::PageFault, data: address })
    }

    #[inline(always)]
    fn translate(&self, address: u32, storing: bool) -> Option<u32> {
        let page = address / PAGE;
        if page > self.special[Ptl] || page >= VIRTUAL_PAGES {
            return None;
        }
        let entry = *self.memory.get(self.special[Pto].checked_add(page)? as usize)?;
        let forbidden = entry & VALID == 0 || storing && entry & PROTECTED != 0;
        (!forbidden).then_some(entry / PAGE * PAGE + address % PAGE)
    }

    fn enter_handler(&mut self, exception: Exception) {
        let special = &mut self.special;
        (special[Edpc], special[Epc]) = (self.pcs.dpc, self.pcs.pc);
        (special[Eca], special[Edata]) = (exception.cause as u32, exception.data);
        (special[Esr], special[Sr]) = (special[Sr], 0);
        (special[Emode], special[Mode]) = (special[Mode], SYSTEM);
        self.pcs = HANDLER;
    }
}
