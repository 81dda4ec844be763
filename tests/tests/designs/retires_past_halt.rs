//! A two-wide core that also retires the instruction after `halt` fails.

use refine_runtime::ViolationKind::Safety;
use refine_runtime::{Search, machine, refinement_map};

use crate::violation;

/// The program is: add, add, halt, add.
#[machine]
#[derive(Clone, Debug)]
struct Isa {
    pc: u8,
    sum: u8,
    done: bool,
}
#[machine]
impl Isa {
    #[step]
    fn execute(&mut self) {
        if self.pc == 2 {
            self.done = true
        } else {
            self.sum += 1
        }
        self.pc += 1
    }
    #[halted]
    fn done(&self) -> bool {
        self.done
    }
}
#[machine]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Core {
    pc: u8,
    sum: u8,
    done: bool,
    retired: usize,
}
#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {
        // The bug: the second slot is not squashed behind a halt.
        for _ in 0..2 {
            if self.pc == 2 {
                self.done = true
            } else {
                self.sum += 1
            }
            self.pc += 1
        }
        self.retired = 2;
    }
}
#[refinement_map(Named, inputs = (0..c.retired).map(|_| ()), max_stutter = 0)]
fn named(c: &Core) -> Isa {
    Isa { pc: c.pc, sum: c.sum, done: c.done }
}
#[refinement_map(Counted, max_skip = 2, max_stutter = 0)]
fn counted(c: &Core) -> Isa {
    Isa { pc: c.pc, sum: c.sum, done: c.done }
}

#[test]
fn with_inputs() {
    let result = Search::new(Named, |_| Core::default()).no_save().exhaust();
    let violation = violation(result);
    assert_eq!((violation.kind(), violation.step()), (Safety, 2));
}
#[test]
fn with_max_skip() {
    let result = Search::new(Counted, |_| Core::default()).no_save().exhaust();
    let violation = violation(result);
    assert_eq!((violation.kind(), violation.step()), (Safety, 2));
}
