//! Small `Copy` machines, whose signatures the lints would change, and an imported `past!`.

use renamed::{machine, past, rank, refinement_map, Mem};

/// Counts.
#[machine(crate = renamed)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    count: u8,
}

#[machine(crate = renamed)]
impl Counter {
    #[step]
    fn tick(&mut self) {
        self.count += 1;
    }

    #[halted]
    fn done(&self) -> bool {
        self.count == 3
    }
}

/// Counts at every other step.
#[machine(crate = renamed)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Slow {
    #[history(depth = 1)]
    count: u8,
    busy: bool,
}

#[machine(crate = renamed)]
impl Slow {
    #[step]
    fn tick(&mut self) {
        self.count += u8::from(!self.busy);
        self.busy = !self.busy;
    }
}

#[refinement_map(Committed, crate = renamed)]
pub fn committed(slow: &Slow) -> Counter {
    Counter { count: past!(slow.count, slow.busy.into()) }
}

#[rank(Committed, crate = renamed)]
fn idle(slow: &Slow) -> bool {
    !slow.busy
}

#[refinement_map(Eager, max_stutter = 1, crate = "renamed")]
fn eager(slow: &Slow) -> Counter {
    Counter { count: slow.count }
}

/// Holds a field of each kind.
#[machine(crate = renamed)]
#[derive(Clone, Debug)]
pub struct Wide {
    counter: Pair,
    banks: Vec<Mem<u8>>,
    bits: [bool; 2],
    first: Option<Pair>,
    real: f32,
}

#[derive(Clone, Debug, PartialEq)]
struct Pair {
    low: u8,
    high: Vec<u8>,
}

#[machine(crate = renamed)]
impl Wide {
    #[step]
    fn rest(&mut self) {}
}

/// A map that survives as a function is linted as one.
#[must_use]
#[refinement_map(Same, max_stutter = 0, crate = renamed)]
pub fn same(wide: &Wide) -> Wide {
    let Pair { low, high } = &wide.counter;
    Wide {
        counter: Pair { low: *low, high: high.clone() },
        banks: wide.banks.iter().map(|bank| bank.window(0, 1)).collect(),
        bits: std::array::from_fn(|at| wide.bits[at]),
        first: wide.first.as_ref().map(|pair| Pair { low: pair.low, high: vec![1] }),
        real: if wide.bits[0] { wide.real } else { 0.0 },
    }
}

#[test]
fn linted_machines_are_checked() {
    assert_eq!(renamed::Check::new(Committed, Slow::default()).assert().steps(), 6);
    assert_eq!(renamed::Check::new(Eager, Slow::default()).assert().steps(), 5);
}
