//! The assembler for guests.
//!
//! `.guest` begins the next guest's program, with names of its own. `.kernel` puts the bundled
//! kernel first, to run the rest as a user process. `.equ NAME, VALUE` names a number.

use std::sync::LazyLock;

use super::Config;
use super::isa::{Code, Inst, Reg, Special};
use crate::asm::{self, Error, Item, Statement, Symbols, Token};

static KERNEL: LazyLock<Code> = LazyLock::new(|| bundled(include_str!("programs/kernel.s")));

const MNEMONICS: [&str; 17] = [
    "add", "sub", "addi", "subi", "lw", "sw", "beqz", "j", "jr", "nop", "trap", "movi2s", "movs2i",
    "rfe", ".guest", ".kernel", ".equ",
];

/// An assembled source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// One for each `.guest`, or one in all if there is none.
    pub programs: Vec<Code>,
    /// How many `.guest`s there are, if any.
    pub guests: Option<usize>,
}

pub fn assemble(source: &str) -> Result<Source, Error> {
    let mut programs = Vec::new();
    let mut section = Section::default();
    for item in asm::parse(source)? {
        match item {
            Item::Statement(guest) if guest.mnemonic == ".guest" => {
                let [] = guest.expect("")?;
                let ended = std::mem::take(&mut section);
                match ended.began {
                    Some(Began::AtGuest(_)) => programs.push(ended.encode()?),
                    Some(Began::Unmarked(line)) => {
                        let message = "this belongs to no guest: put a `.guest` above it".into();
                        return Err(Error { line, message });
                    }
                    None => {}
                }
                if programs.len() == Config::most_guests(Config::MIN_GUEST_WORDS) {
                    return Err(guest.error(format!("at most {} guests fit", programs.len())));
                }
                section.began = Some(Began::AtGuest(guest.line));
            }
            item => section.add(item)?,
        }
    }
    let guests = matches!(section.began, Some(Began::AtGuest(_))).then_some(programs.len() + 1);
    programs.push(section.encode()?);
    Ok(Source { programs, guests })
}

/// Assembles a program that comes with this crate.
pub(super) fn bundled(source: &str) -> Code {
    assemble(source).expect("a bundled program assembles").programs.remove(0)
}

/// A source that assembles to these programs.
pub fn disassemble<'a>(programs: impl IntoIterator<Item = &'a Code>) -> Vec<String> {
    let mut lines = Vec::new();
    for code in programs {
        lines.push(".guest".into());
        lines.extend(code.iter().map(Inst::to_string));
    }
    lines
}

/// One guest's program, between the two passes.
#[derive(Default)]
struct Section<'a> {
    began: Option<Began>,
    kernel: &'static [Inst],
    statements: Vec<Statement<'a>>,
    symbols: Symbols<'a>,
    has_labels: bool,
}

/// How a section began, and on which line.
#[derive(Clone, Copy)]
enum Began {
    AtGuest(usize),
    Unmarked(usize),
}

impl<'a> Section<'a> {
    fn add(&mut self, item: Item<'a>) -> Result<(), Error> {
        let address = self.kernel.len() + self.statements.len();
        let (Item::Label(Token { line, .. }) | Item::Statement(Statement { line, .. })) = item;
        self.began.get_or_insert(Began::Unmarked(line));
        match item {
            Item::Label(name) => {
                self.has_labels = true;
                self.symbols.define(name, address as i64)?;
            }
            Item::Statement(equ) if equ.mnemonic == ".equ" => {
                let [name, value] = equ.expect("NAME, VALUE")?;
                let value = self.symbols.value(value, i32::MIN.into()..=u32::MAX.into())?;
                self.symbols.define(name, value)?;
            }
            Item::Statement(kernel) if kernel.mnemonic == ".kernel" => {
                let [] = kernel.expect("")?;
                if address > 0 || self.has_labels {
                    return Err(kernel.error("`.kernel` must come once, before a guest's code"));
                }
                self.kernel = &KERNEL;
            }
            Item::Statement(statement) => self.statements.push(statement),
        }
        Ok(())
    }

    fn encode(self) -> Result<Code, Error> {
        if self.statements.is_empty() {
            let line = self.began.map_or(1, |(Began::AtGuest(line) | Began::Unmarked(line))| line);
            return Err(Error { line, message: "this guest has no instructions".into() });
        }
        let mut code = self.kernel.to_vec();
        for statement in &self.statements {
            code.push(self.instruction(statement)?);
        }
        Ok(code.into())
    }

    fn instruction(&self, statement: &Statement<'_>) -> Result<Inst, Error> {
        let word = |operand| self.symbols.word(operand);
        let unsigned = |operand| self.symbols.value(operand, 0..=u32::MAX.into()).map(|n| n as u32);
        Ok(match statement.mnemonic.as_str() {
            op @ ("add" | "sub") => {
                let [rd, rs, rt] = statement.expect("rd, rs, rt")?;
                let (rd, rs, rt) = (reg(rd)?, reg(rs)?, reg(rt)?);
                if op == "add" { Inst::Add { rd, rs, rt } } else { Inst::Sub { rd, rs, rt } }
            }
            op @ ("addi" | "subi") => {
                let [rd, rs, imm] = statement.expect("rd, rs, VALUE")?;
                let (rd, rs, imm) = (reg(rd)?, reg(rs)?, word(imm)?);
                if op == "addi" { Inst::Addi { rd, rs, imm } } else { Inst::Subi { rd, rs, imm } }
            }
            op @ ("lw" | "sw") => {
                let [data, address] = statement.expect("r, OFFSET(base)")?;
                let (offset, base) = address.offset_and_base()?;
                let (data, offset, base) = (reg(data)?, word(offset)?, reg(base)?);
                match op {
                    "lw" => Inst::Lw { rd: data, base, offset },
                    _ => Inst::Sw { rs: data, base, offset },
                }
            }
            "beqz" => {
                let [rs, target] = statement.expect("rs, TARGET")?;
                Inst::Beqz { rs: reg(rs)?, target: unsigned(target)? }
            }
            "j" => Inst::J { target: unsigned(statement.expect::<1>("TARGET")?[0])? },
            "jr" => Inst::Jr { rs: reg(statement.expect::<1>("rs")?[0])? },
            "nop" => statement.expect("").map(|[]| Inst::Nop)?,
            "trap" => Inst::Trap { number: unsigned(statement.expect::<1>("NUMBER")?[0])? },
            "movi2s" => {
                let [sd, rs] = statement.expect("SPECIAL, rs")?;
                Inst::Movi2s { sd: special(sd)?, rs: reg(rs)? }
            }
            "movs2i" => {
                let [rd, ss] = statement.expect("rd, SPECIAL")?;
                Inst::Movs2i { rd: reg(rd)?, ss: special(ss)? }
            }
            "rfe" => statement.expect("").map(|[]| Inst::Rfe)?,
            _ => return Err(statement.unknown(&MNEMONICS)),
        })
    }
}

fn reg(operand: Token<'_>) -> Result<Reg, Error> {
    operand.register(Reg::COUNT).map(Reg::new)
}

fn special(operand: Token<'_>) -> Result<Special, Error> {
    let named = |special: &Special| special.to_string().eq_ignore_ascii_case(operand.text);
    Special::ALL.into_iter().find(named).ok_or_else(|| {
        let names = Special::ALL.map(|special| special.to_string()).join(", ");
        operand.error(format!("is not a special register: they are {names}"))
    })
}
