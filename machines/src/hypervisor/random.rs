//! Random guests.
//!
//! Uniformly random instructions would hardly ever build a page table. So a program is a list of
//! the short phrases that kernels are made of, and its addresses fall in a few places, where
//! tables, data and the ends of memory meet.

use std::sync::LazyLock;

use refine_runtime::Choices;

use super::asm::bundled;
use super::isa::Special::{Edpc, Emode, Epc, Mode, Ptl, Pto};
use super::isa::{Code, Inst, PAGE, PROTECTED, Reg, Special, USER, VALID};

/// A handler that keeps a program going: it skips an instruction that faults, and goes on in
/// system mode after a trap.
static PROLOGUE: LazyLock<Code> = LazyLock::new(|| bundled(include_str!("programs/prologue.s")));

const ZERO: Reg = Reg::new(0);
const MAX_PHRASES: usize = 40;

/// A program for a guest of `guest_words` words. It never ends.
pub fn program(choices: &mut Choices, guest_words: usize) -> Code {
    let mut code = if choices.chance(7, 8) { PROLOGUE.to_vec() } else { Vec::new() };
    let start = code.len() as u32;
    let pages = guest_words as u32 / PAGE;
    choices.list(0..=MAX_PHRASES, |choices| Writer { choices, code: &mut code, pages }.phrase());
    code.extend([Inst::Trap { number: 0 }, Inst::J { target: start }, Inst::Nop]);
    code.into()
}

struct Writer<'a> {
    choices: &'a mut Choices,
    code: &'a mut Vec<Inst>,
    /// The size of the guest's memory.
    pages: u32,
}

impl Writer<'_> {
    fn phrase(&mut self) {
        match self.choices.weighted(&[6, 8, 6, 3, 3, 4, 1, 1]) {
            0 => self.any_instruction(),
            1 => self.load_or_store(),
            2 => self.map_a_page(),
            3 => {
                let origin = self.address();
                self.set(Pto, origin);
            }
            4 => {
                let last = self.small(0, 7);
                self.set(Ptl, last);
            }
            5 => self.set(Mode, USER),
            6 => self.return_to_user_mode(),
            _ => self.code.push(Inst::Trap { number: self.choices.range(0..4) }),
        }
    }

    fn any_instruction(&mut self) {
        let (rd, rs, rt) = (self.reg(), self.reg(), self.reg());
        let (imm, special) = (self.choices.word(), self.choices.pick(&Special::ALL));
        let target = self.code.len() as u32 + self.choices.range(1..8);
        let inst = match self.choices.weighted(&[2, 4, 4, 4, 4, 2, 2, 4, 2, 4, 4, 1, 1]) {
            0 => Inst::Nop,
            1 => Inst::Add { rd, rs, rt },
            2 => Inst::Sub { rd, rs, rt },
            3 => Inst::Addi { rd, rs, imm },
            4 => Inst::Subi { rd, rs, imm },
            5 => Inst::Lw { rd, base: rs, offset: imm },
            6 => Inst::Sw { rs, base: rt, offset: imm },
            7 => Inst::Beqz { rs, target },
            8 => Inst::J { target },
            9 => Inst::Movs2i { rd, ss: special },
            10 => Inst::Movi2s { sd: special, rs },
            11 => Inst::Jr { rs },
            _ => Inst::Rfe,
        };
        self.code.push(inst);
    }

    fn load_or_store(&mut self) {
        let (reg, offset) = (self.reg(), self.address());
        if self.choices.flip() {
            let imm = if self.choices.flip() { self.entry() } else { self.choices.word() };
            self.code.push(Inst::Addi { rd: reg, rs: ZERO, imm });
            self.code.push(Inst::Sw { rs: reg, base: ZERO, offset });
        } else {
            self.code.push(Inst::Lw { rd: reg, base: ZERO, offset });
        }
    }

    fn map_a_page(&mut self) {
        let (table, entry) = (Reg::new(1), Reg::new(2));
        let (imm, offset) = (self.entry(), self.choices.range(0..4));
        self.code.extend([
            Inst::Movs2i { rd: table, ss: Pto },
            Inst::Addi { rd: entry, rs: ZERO, imm },
            Inst::Sw { rs: entry, base: table, offset },
        ]);
    }

    fn return_to_user_mode(&mut self) {
        // Three `set`s and the `rfe` come before it.
        let after = self.code.len() as u32 + 7;
        self.set(Emode, USER);
        self.set(Edpc, after);
        self.set(Epc, after + 1);
        self.code.push(Inst::Rfe);
    }

    fn set(&mut self, sd: Special, imm: u32) {
        let reg = Reg::new(3);
        self.code.extend([Inst::Addi { rd: reg, rs: ZERO, imm }, Inst::Movi2s { sd, rs: reg }]);
    }

    fn reg(&mut self) -> Reg {
        Reg::new(self.choices.range(0..Reg::COUNT))
    }

    fn entry(&mut self) -> u32 {
        let flags = self.choices.pick(&[VALID, VALID, VALID, VALID | PROTECTED, 0, PROTECTED]);
        self.page().wrapping_mul(PAGE) | flags
    }

    /// Near the start of a page, or just before it.
    fn address(&mut self) -> u32 {
        let offset = self.choices.pick(&[0, 1, 2, 3, -1, -2]);
        self.page().wrapping_mul(PAGE).wrapping_add_signed(offset)
    }

    /// One of the first pages, the last, or the one past it.
    fn page(&mut self) -> u32 {
        if self.choices.chance(1, 8) { self.small(self.pages - 1, 1) } else { self.small(0, 3) }
    }

    /// Mostly `from` to `from + spread`, and now and then anything.
    fn small(&mut self, from: u32, spread: u32) -> u32 {
        match self.choices.chance(1, 32) {
            false => from + self.choices.range(0..=spread),
            true => self.choices.word(),
        }
    }
}
