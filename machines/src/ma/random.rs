//! Random programs. They know the instruction set, and nothing of the pipeline or its mutations.

use refine_runtime::Choices;

use super::{Image, Inst, Op, REGISTERS};

/// The cycles for which a random program runs, since it may well loop for ever.
pub const STEPS: u64 = 100;

const MAX_INSTRUCTIONS: usize = 16;

/// Few enough that loads meet stores.
const DATA_WORDS: usize = 8;

/// Draws a program with its registers and data, so that it needs no instructions to set them up.
pub fn image(choices: &mut Choices) -> Image {
    let regs = std::array::from_fn(|_| value(choices));
    let data = (0..DATA_WORDS).map(|_| value(choices)).collect();
    // The fewer registers, the more often neighbours depend on each other.
    let registers = choices.pick(&[2, 4, REGISTERS as u8]);
    let code = choices.list(1..=MAX_INSTRUCTIONS, |choices| instruction(choices, registers));
    Image { code, data, regs }
}

/// Half are any word. The rest make sense as a branch's condition, offset or target.
fn value(choices: &mut Choices) -> u32 {
    const SMALL: [i32; 8] = [0, 1, 2, 3, 0, 5, -1, -3];
    // Both kinds draw alike, so that a fuzzer which changes one value does not shift the others.
    let word = choices.word();
    if choices.flip() { SMALL[word as usize % SMALL.len()] as u32 } else { word }
}

fn instruction(choices: &mut Choices, registers: u8) -> Inst {
    // In the order of `Op::ALL`. A jump or a halt mostly ends a run, so they are rare.
    let op = Op::ALL[choices.weighted(&[6, 6, 6, 6, 6, 6, 6, 2, 1])];
    // Every operation draws alike, so that shrinking can change one and keep the fields.
    let [rc, ra, rb] = std::array::from_fn(|_| choices.range(0..registers));
    let address = choices.range(0..DATA_WORDS as u8);
    let (rc, ra, rb) = match op {
        Op::Add | Op::Sub | Op::Mul => (rc, ra, rb),
        Op::Load => (rc, address, 0),
        Op::Loadi => (rc, ra, 0),
        Op::Store | Op::Bez => (0, ra, rb),
        Op::Jump => (0, ra, 0),
        Op::Halt => (0, 0, 0),
    };
    Inst { op, rc, ra, rb }
}
