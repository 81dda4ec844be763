//! The tiny machines that most tests share.

use std::panic::{AssertUnwindSafe, catch_unwind};

use refine_runtime::{Report, Violation, ViolationKind, machine, rank, refinement_map};

/// Where [`Counter`] stays, as at `jump .`.
pub const SPIN: u32 = 100;
/// Where [`Counter`] panics.
pub const SPEC_PANICS: u32 = 200;
/// What [`Script`] panics on reaching, and what its map and its rank panic on seeing.
pub const STEP_PANICS: u32 = 300;
pub const MAP_PANICS: u32 = 400;
pub const RANK_PANICS: u32 = 500;

#[machine]
#[derive(Clone, Debug)]
pub struct Counter {
    pub count: u32,
}

#[machine]
impl Counter {
    #[step]
    fn tick(&mut self) {
        assert!(self.count != SPEC_PANICS, "the counter broke");
        self.count += u32::from(self.count != SPIN);
    }
}

/// Goes through the given states, each a count and a rank, and then halts.
#[machine]
#[derive(Clone, Debug)]
pub struct Script {
    states: &'static [(u32, u8)],
    pub at: usize,
}

#[machine]
impl Script {
    pub fn count(&self) -> u32 {
        self.states[self.at].0
    }

    pub fn rank(&self) -> u8 {
        self.states[self.at].1
    }

    #[step]
    pub fn advance(&mut self) {
        self.at += 1;
        assert!(self.count() != STEP_PANICS, "the step broke");
    }

    #[halted]
    pub fn done(&self) -> bool {
        self.at + 1 == self.states.len()
    }
}

pub fn script(states: &'static [(u32, u8)]) -> Script {
    Script { states, at: 0 }
}

#[refinement_map(Read)]
pub fn read(script: &Script) -> Counter {
    assert!(script.count() != MAP_PANICS, "the map broke");
    Counter { count: script.count() }
}

#[rank(Read)]
fn scripted_rank(script: &Script) -> u8 {
    assert!(script.count() != RANK_PANICS, "the rank broke");
    script.rank()
}

/// A run's matches and stutters, or how and where it fails.
pub type Outcome = Result<(u64, u64), (ViolationKind, u64)>;

pub fn outcome(result: Result<Report, Violation>) -> Outcome {
    result
        .map(|report| (report.matches(), report.stutters()))
        .map_err(|violation| (violation.kind(), violation.step()))
}

/// The outcome of a check, which must be the same when it compares in full.
macro_rules! both_ways {
    ($check:expr) => {{
        let fast = $crate::models::outcome($check.run());
        assert_eq!(fast, $crate::models::outcome($check.compare_in_full().run()));
        fast
    }};
}

pub(crate) use both_ways;

pub fn panic_message<T>(work: impl FnOnce() -> T) -> String {
    let Err(payload) = catch_unwind(AssertUnwindSafe(work)) else { panic!("it did not panic") };
    *payload.downcast().unwrap()
}

#[track_caller]
pub fn assert_says(text: impl ToString, phrases: &[&str]) {
    let text = text.to_string();
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}
