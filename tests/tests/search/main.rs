//! `Search`: random, saved, exhaustive and fuzzed.

mod environment;
mod exhaustive;
mod random;
mod saved;

use refine_runtime::{Choices, Counterexample, Search, SearchError, machine, refinement_map};

/// Sums a list, one item a step.
#[machine]
#[derive(Clone, Debug)]
struct Sum {
    left: usize,
    total: u32,
    #[internal]
    items: Vec<u8>,
}

#[machine]
impl Sum {
    #[step]
    fn add(&mut self) {
        self.total += u32::from(self.items[self.items.len() - self.left]);
        self.left -= 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Bug {
    None,
    /// Drops an item of 7 or more that follows a 5.
    Drops,
    /// The same, and hangs on a 0.
    DropsAndHangs,
    /// Drops any item for which it had to wait twice.
    Impatient,
}

/// Does the same, and may wait up to twice for an item.
#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Adder {
    items: Vec<u8>,
    at: usize,
    total: u32,
    waited: u8,
    bug: Bug,
}

#[machine]
impl Adder {
    fn new(items: Vec<u8>, bug: Bug) -> Self {
        Self { items, at: 0, total: 0, waited: 0, bug }
    }

    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        let item = self.items[self.at];
        if self.waited < 2 && choices.chance(1, 4) || (self.bug, item) == (Bug::DropsAndHangs, 0) {
            self.waited += 1;
            return;
        }
        let dropped = match self.bug {
            Bug::None => false,
            Bug::Drops | Bug::DropsAndHangs => item >= 7 && self.items[..self.at].ends_with(&[5]),
            Bug::Impatient => self.waited == 2,
        };
        self.total += if dropped { 0 } else { u32::from(item) };
        (self.at, self.waited) = (self.at + 1, 0);
    }

    #[halted]
    fn done(&self) -> bool {
        self.at == self.items.len()
    }
}

#[refinement_map(Summed, max_stutter = 2)]
fn summed(adder: &Adder) -> Sum {
    Sum { left: adder.items.len() - adder.at, total: adder.total, items: adder.items }
}

fn draw(choices: &mut Choices, bug: Bug) -> Adder {
    Adder::new(choices.list(0..=12, |choices| choices.range(0..10)), bug)
}

fn search(bug: Bug) -> Search<'static, Summed, Adder> {
    Search::new(Summed, move |choices| draw(choices, bug)).no_save().ignore_env()
}

#[track_caller]
fn found<T: std::fmt::Debug>(result: Result<T, SearchError<Adder>>) -> Counterexample<Adder> {
    match result {
        Err(SearchError::Found(case)) => *case,
        other => panic!("no counterexample: {other:?}"),
    }
}

#[track_caller]
fn assert_says(text: impl ToString, phrase: &str) {
    assert!(text.to_string().contains(phrase), "{phrase:?} is not in:\n{}", text.to_string());
}

/// Asserts that a search ends in the given error, with the given phrase.
macro_rules! assert_refused {
    ($result:expr, $variant:ident, $phrase:expr) => {
        match $result {
            Err(error @ refine_runtime::SearchError::$variant(_)) => {
                $crate::assert_says(error, $phrase)
            }
            other => panic!("not {}: {other:?}", stringify!($variant)),
        }
    };
}

use assert_refused;
