//! A recording, against a model that panics in some orders and forbids some calls.

use refine_runtime::{Recording, ViolationKind, operations};
use std::sync::{Barrier, Mutex};

#[operations(Calls, model = u32)]
trait Permits {
    #[when(*model < 2)] // keeps random runs small
    fn give(&mut self);
    fn take(&mut self);
    fn count(&self) -> u32;
}
impl Permits for u32 {
    fn give(&mut self) {
        *self += 1
    }
    fn take(&mut self) {
        *self = self.checked_sub(1).expect("no permit")
    }
    fn count(&self) -> u32 {
        *self
    }
}
/// Correct. `give` takes effect, and is then slow to return.
struct Shared {
    permits: Mutex<u32>,
    gate: Barrier,
}
impl Permits for &Shared {
    fn give(&mut self) {
        *self.permits.lock().unwrap() += 1;
        self.gate.wait();
        self.gate.wait();
    }
    fn take(&mut self) {
        *self.permits.lock().unwrap() -= 1
    }
    fn count(&self) -> u32 {
        *self.permits.lock().unwrap()
    }
}
fn during_a_give(
    start: u32,
    takes: bool,
) -> Result<refine_runtime::Report, refine_runtime::Violation> {
    let shared = Shared { permits: Mutex::new(start), gate: Barrier::new(2) };
    let recording = Recording::new(Calls, start);
    let (mut giver, mut other) = (recording.client(&shared), recording.client(&shared));
    std::thread::scope(|scope| {
        scope.spawn(move || giver.give());
        shared.gate.wait();
        if takes {
            other.take()
        } else {
            other.count();
        }
        shared.gate.wait();
    });
    recording.check()
}
#[test]
fn give_then_take_is_linearizable() {
    during_a_give(0, true).unwrap();
}

#[test]
fn a_forbidden_call_is_incomplete() {
    let violation = during_a_give(2, false).unwrap_err();
    assert_eq!(violation.kind(), ViolationKind::Incomplete, "{violation}");
    assert!(violation.to_string().contains("no answer to `give()`"), "{violation}");
}

#[test]
fn a_wrong_result_is_not_blamed_on_an_order_that_panics() {
    #[operations(Boxes, model = Option<u32>)]
    trait Mailbox {
        fn put(&mut self, item: u32);
        fn get(&self) -> u32;
    }
    impl Mailbox for Option<u32> {
        fn put(&mut self, item: u32) {
            *self = Some(item)
        }
        fn get(&self) -> u32 {
            self.expect("`get` blocks while it is empty")
        }
    }
    impl Mailbox for &Barrier {
        fn put(&mut self, _: u32) {
            self.wait();
            self.wait();
        }
        fn get(&self) -> u32 {
            6
        }
    }

    let (gate, recording) = (Barrier::new(2), Recording::new(Boxes, None));
    let mut sender = recording.client(&gate);
    std::thread::scope(|scope| {
        scope.spawn(move || sender.put(5));
        gate.wait();
        recording.client(&gate).get();
        gate.wait();
    });
    assert_eq!(recording.check().unwrap_err().kind(), ViolationKind::Safety);
}
