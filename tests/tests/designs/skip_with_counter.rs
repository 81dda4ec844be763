//! Under `max_skip`, an `#[internal]` counter lets ever more states fit. That costs nothing.

use refine_runtime::{Check, ViolationKind, machine, refinement_map};
use std::cell::Cell;

thread_local!(static STEPS: Cell<u64> = const { Cell::new(0) });
/// A loop of three instructions, and a count of those retired.
#[machine]
#[derive(Clone, Debug)]
struct Isa {
    pc: u8,
    #[internal]
    retired: u64,
}
#[machine]
impl Isa {
    #[step]
    fn step(&mut self) {
        STEPS.set(STEPS.get() + 1);
        self.pc = (self.pc + 1) % 3;
        self.retired += 1
    }
}
#[machine]
#[derive(Clone, Debug)]
struct Core {
    pc: u8,
    cycles: u32,
}
#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {
        self.cycles += 1;
        self.pc = if self.cycles == 5000 { 9 } else { (self.pc + 1) % 3 }
    }
}
#[refinement_map(Map, max_skip = 4, max_stutter = 0)]
fn map(c: &Core) -> Isa {
    Isa { pc: c.pc, retired: 0 }
}

#[test]
fn a_step_costs_a_few_of_the_specification() {
    Check::new(Map, Core { pc: 0, cycles: 0 }).steps(1000).assert();
    assert!(STEPS.get() < 1500, "{}", STEPS.get());
}

#[test]
fn a_late_bug_is_a_safety_violation() {
    let violation = Check::new(Map, Core { pc: 0, cycles: 0 }).steps(6000).run().unwrap_err();
    assert_eq!((violation.kind(), violation.step()), (ViolationKind::Safety, 5000));
    assert!(STEPS.get() < 100_000, "{}", STEPS.get());
}
