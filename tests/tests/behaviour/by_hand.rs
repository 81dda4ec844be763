//! Traits implemented by hand, beside generated ones, and state that the fast check cannot see.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use refine_runtime::ViolationKind::{Liveness, Safety};
use refine_runtime::{
    Check, Choices, Machine, Mem, Observable, RefinementMap, State, machine, rank, refinement_map,
};

use crate::models::*;

/// Only the parity of its count can be seen.
#[derive(Clone, Debug)]
struct Parity {
    count: u32,
}

impl State for Parity {
    type History = ();

    fn start_history(&self) {}
}

impl Machine for Parity {
    type Input = ();

    fn step(&mut self, (): (), _: &mut Choices) {
        self.count += 1;
    }
}

impl Observable for Parity {
    fn looks_like(&self, other: &Self) -> bool {
        self.count % 2 == other.count % 2
    }
}

#[test]
fn a_generated_map_compares_as_a_handwritten_specification_does() {
    #[refinement_map(Odd, max_stutter = 0)]
    fn odd(script: &Script) -> Parity {
        Parity { count: script.count() }
    }

    let states = &[(0, 0), (7, 0), (2, 0), (4, 0)];
    assert_eq!(both_ways!(Check::new(Odd, script(states))), Err((Liveness, 3)));
}

#[test]
fn a_handwritten_map_takes_a_generated_rank() {
    struct Doubled;

    impl RefinementMap<Script> for Doubled {
        type Spec = Counter;

        fn project(script: &Script, _: &<Script as State>::History) -> Counter {
            Counter { count: script.count() / 2 }
        }

        fn input(_: &Script, _: &<Script as State>::History) -> Option<()> {
            Some(())
        }
    }

    #[rank(Doubled)]
    fn even(script: &Script) -> bool {
        script.count().is_multiple_of(2)
    }

    let check = || Check::new(Doubled, script(&[(0, 0), (1, 0), (2, 0), (6, 0)]));
    assert_eq!(both_ways!(check().steps(2)), Ok((1, 1)));
    assert_eq!(both_ways!(check()), Err((Safety, 3)));
}

#[test]
fn a_cell_changed_through_a_shared_reference_is_caught_by_the_last_comparison() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Leaky {
        count: u32,
        mem: Mem<Cell<u8>>,
        #[internal]
        leaks: bool,
    }

    #[machine]
    impl Leaky {
        #[step]
        fn step(&mut self) {
            self.count += 1;
            self.mem[3].set(self.leaks.into());
        }
    }

    #[refinement_map(Sealed, max_stutter = 0)]
    fn sealed(leaky: &Leaky) -> Leaky {
        Leaky { count: leaky.count, mem: leaky.mem, leaks: false }
    }

    let leaky = Leaky { count: 0, mem: Mem::new(8), leaks: true };
    let violation = Check::new(Sealed, leaky).steps(9).run().unwrap_err();
    assert_eq!((violation.kind(), violation.differences()[0].path()), (Safety, "mem[3].value"));
}

#[test]
fn a_failure_that_does_not_repeat_is_still_a_failure_and_says_so() {
    static STEPS: AtomicU32 = AtomicU32::new(0);

    #[machine]
    #[derive(Clone, Debug)]
    struct Moody(u32);

    #[machine]
    impl Moody {
        #[step]
        fn step(&mut self) {
            self.0 += if STEPS.fetch_add(1, Relaxed) == 2 { 5 } else { 1 };
        }
    }

    #[refinement_map(Mood, max_stutter = 0)]
    fn mood(moody: &Moody) -> Counter {
        Counter { count: moody.0 }
    }

    let violation = Check::new(Mood, Moody(0)).steps(9).run().unwrap_err();
    assert_eq!((violation.kind(), violation.step()), (Safety, 3));
    assert_says(violation, &["hidden nondeterminism", "count"]);
}
