//! Writes a test for each of a share of all combinations of options.
//!
//! `MEANING_SEED` shuffles the combinations, and draws what they leave open: the bounds, the spelling
//! and the lower layer. `MEANING_SHARE`, as `FIRST..END`, says which of them to write.

mod attributes;
mod by_hand;
mod machines;
#[path = "../src/terms.rs"]
mod terms;

use std::path::Path;
use std::{env, fs};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use self::terms::{Inputs, Spelling, Terms};

/// Inputs, skipping and `spec_rank`, in each way that the attributes take them together.
const MODES: [(Inputs, bool, bool); 7] = [
    (Inputs::Unnamed, false, false),
    (Inputs::Unnamed, true, false),
    (Inputs::Unnamed, false, true),
    (Inputs::Unnamed, true, true),
    (Inputs::One, false, false),
    (Inputs::One, false, true),
    (Inputs::Several, false, false),
];
/// A combination's number is its mode, and then a bit for each other option.
const COMBINATIONS: usize = MODES.len() << 8;

fn setting(name: &str, default: &str) -> String {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).unwrap_or_else(|_| default.into())
}

fn main() {
    println!("cargo::rerun-if-changed=build\ncargo::rerun-if-changed=src/terms.rs");
    let mut dice =
        ChaCha8Rng::seed_from_u64(setting("MEANING_SEED", "0").parse().expect("a number"));
    let share = setting("MEANING_SHARE", "0..42");
    let (first, end) = share.split_once("..").expect("the share is FIRST..END");
    let [first, end] = [first, end].map(|text| text.parse::<usize>().expect("a number"));

    // The modes take turns, so that a small share has them all.
    let mut numbers: Vec<_> = (0..COMBINATIONS).map(|number| (dice.next_u64(), number)).collect();
    numbers.chunks_mut(1 << 8).for_each(<[_]>::sort_unstable);
    let tests = (0..COMBINATIONS).map(|at| {
        let number = numbers[((at % MODES.len()) << 8) + at / MODES.len()].1;
        machines::test(number, &layers(number, &mut dice))
    });
    let tests: String = tests.take(end).skip(first).collect();
    let out = env::var_os("OUT_DIR").expect("cargo runs this");
    fs::write(Path::new(&out).join("combinations.rs"), tests).expect("the folder can be written");
}

fn layers(number: usize, dice: &mut ChaCha8Rng) -> Vec<Terms> {
    let spellings =
        [Spelling::Attributes, Spelling::Attributes, Spelling::WithoutEquality, Spelling::ByHand];
    let spelling = spellings[dice.next_u32() as usize % spellings.len()];
    let first = terms(number, spelling, dice);
    if number & 1 << 7 == 0 {
        return vec![first];
    }
    let mut second = terms(dice.next_u32() as usize % COMBINATIONS, spelling, dice);
    second.machine_halts = first.spec_halts;
    second.spec_halts &= first.spec_halts;
    vec![first, second]
}

fn terms(number: usize, spelling: Spelling, dice: &mut ChaCha8Rng) -> Terms {
    let (inputs, skips, spec_rank) = MODES[number >> 8];
    let has = |bit: usize| number >> bit & 1 == 1;
    Terms {
        inputs,
        max_skip: if skips { 2 + dice.next_u32() as usize % 2 } else { 1 },
        max_stutter: has(0).then_some((dice.next_u32() % 3) as u8),
        spec_rank,
        waiting: has(1),
        history: has(2),
        machine_halts: has(3),
        spec_halts: has(4),
        spec_chooses: has(5),
        spec_hides: has(6),
        spelling,
    }
}
