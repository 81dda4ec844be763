//! MA's assembly text.

use super::{Image, Inst, Op, REGISTERS};
use crate::asm::{self, Error, Item, Statement, Symbols, Token};

/// The size of data memory without a `.memory`: all that a `load` can name.
const DEFAULT_WORDS: usize = 256;
const MAX_WORDS: i64 = 1 << 20;
const DIRECTIVES: [&str; 4] = [".word", ".zero", ".reg", ".memory"];

/// Assembles a source. Instructions fill one memory and `.word`s the other, each from address 0.
pub fn assemble(source: &str) -> Result<Image, Error> {
    let items = asm::parse(source)?;
    let statements = items.iter().filter_map(|item| match item {
        Item::Statement(statement) => Some(statement),
        Item::Label(_) => None,
    });
    let mut assembler = Assembler {
        symbols: labels(&items)?,
        words: memory_size(statements.clone())?,
        code: Vec::new(),
        data: Vec::new(),
        regs: [None; REGISTERS],
    };
    for statement in statements {
        assembler.take(statement)?;
    }
    let Assembler { code, mut data, regs, words, .. } = assembler;
    if code.is_empty() {
        let line = source.lines().count().max(1);
        return Err(Error { line, message: "the file ends without any instruction".into() });
    }
    data.resize(words, 0);
    Ok(Image { code, data, regs: regs.map(Option::unwrap_or_default) })
}

/// The directives that set up these registers and this data memory.
pub(super) fn directives(regs: &[u32], data: &[u32]) -> Vec<String> {
    let spell = |&word: &u32| match word as i32 {
        small @ -999..=999 => small.to_string(),
        _ => format!("{word:#x}"),
    };
    let mut lines = vec![format!(".memory {}", data.len())];
    if let Some(last) = data.iter().rposition(|&word| word != 0) {
        let words: Vec<_> = data[..=last].iter().map(spell).collect();
        lines.push(format!(".word {}", words.join(", ")));
    }
    let set = regs.iter().enumerate().filter(|(_, value)| **value != 0);
    lines.extend(set.map(|(number, value)| format!(".reg r{number}, {}", spell(value))));
    lines
}

/// A label is the address of the instruction or data that follows it.
fn labels<'a>(items: &[Item<'a>]) -> Result<Symbols<'a>, Error> {
    let mut symbols = Symbols::default();
    let mut waiting = Vec::new();
    let (mut code, mut data) = (0, 0);
    for item in items {
        let (address, size) = match item {
            Item::Label(label) => {
                waiting.push(*label);
                continue;
            }
            Item::Statement(statement) => match statement.mnemonic.as_str() {
                ".reg" | ".memory" => continue,
                ".word" => (&mut data, statement.operands.len()),
                ".zero" => (&mut data, count(statement)?),
                _ => (&mut code, 1),
            },
        };
        waiting.drain(..).try_for_each(|label| symbols.define(label, *address))?;
        *address += size as i64;
    }
    waiting.into_iter().try_for_each(|label| symbols.define(label, code))?;
    Ok(symbols)
}

fn memory_size<'a>(statements: impl Iterator<Item = &'a Statement<'a>>) -> Result<usize, Error> {
    let mut sizes = statements.filter(|statement| statement.mnemonic == ".memory");
    let Some(first) = sizes.next() else { return Ok(DEFAULT_WORDS) };
    if let Some(second) = sizes.next() {
        return Err(second.error(format!("`.memory` was already given on line {}", first.line)));
    }
    match count(first)? {
        words if words.is_power_of_two() => Ok(words),
        words => Err(first.error(format!("the memory's size must be a power of two, not {words}"))),
    }
}

/// The operand of `.zero` or `.memory`. Labels depend on it, so it cannot use them.
fn count(statement: &Statement<'_>) -> Result<usize, Error> {
    let [words] = statement.expect("words")?;
    if words.text.starts_with(|c: char| c.is_alphabetic()) {
        return Err(words.error("is not a number; a size cannot be a label"));
    }
    Ok(Symbols::default().value(words, 0..=MAX_WORDS)? as usize)
}

struct Assembler<'a> {
    symbols: Symbols<'a>,
    words: usize,
    code: Vec<Inst>,
    data: Vec<u32>,
    regs: [Option<u32>; REGISTERS],
}

impl Assembler<'_> {
    fn take(&mut self, statement: &Statement<'_>) -> Result<(), Error> {
        match statement.mnemonic.as_str() {
            ".memory" => {}
            ".zero" => self.data.resize(self.data.len() + count(statement)?, 0),
            ".word" if statement.operands.is_empty() => {
                return Err(statement.error("`.word` needs at least one value"));
            }
            ".word" => {
                for &value in &statement.operands {
                    self.data.push(self.symbols.word(value)?);
                }
            }
            ".reg" => {
                let [name, value] = statement.expect("register, value")?;
                let slot = &mut self.regs[usize::from(register(name)?)];
                if slot.replace(self.symbols.word(value)?).is_some() {
                    return Err(name.error("already has a start value"));
                }
            }
            _ => self.code.push(self.instruction(statement)?),
        }
        if self.data.len() > self.words {
            let words = self.words;
            let advice = "raise that with `.memory`";
            return Err(statement.error(format!("the data exceeds {words} words; {advice}")));
        }
        Ok(())
    }

    fn instruction(&self, statement: &Statement<'_>) -> Result<Inst, Error> {
        let op = Op::ALL.into_iter().find(|op| op.name() == statement.mnemonic);
        let known = || [&Op::ALL.map(Op::name)[..], &DIRECTIVES].concat();
        let op = op.ok_or_else(|| statement.unknown(&known()))?;
        let (rc, ra, rb) = match op {
            Op::Add | Op::Sub | Op::Mul => {
                let [rc, ra, rb] = statement.expect("rc, ra, rb")?;
                (register(rc)?, register(ra)?, register(rb)?)
            }
            Op::Load => {
                let [rc, address] = statement.expect("rc, address")?;
                let last = self.words.min(DEFAULT_WORDS) as i64 - 1;
                (register(rc)?, self.symbols.value(address, 0..=last)? as u8, 0)
            }
            Op::Loadi => {
                let [rc, ra] = statement.expect("rc, ra")?;
                (register(rc)?, register(ra)?, 0)
            }
            Op::Store | Op::Bez => {
                let [ra, rb] = statement.expect("ra, rb")?;
                (0, register(ra)?, register(rb)?)
            }
            Op::Jump => {
                let [ra] = statement.expect("ra")?;
                (0, register(ra)?, 0)
            }
            Op::Halt => statement.expect("").map(|[]| (0, 0, 0))?,
        };
        Ok(Inst { op, rc, ra, rb })
    }
}

fn register(operand: Token<'_>) -> Result<u8, Error> {
    operand.register(REGISTERS as u8)
}
