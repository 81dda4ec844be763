//! Recorded calls are linearizable, or the report shows those that overlap.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Barrier, Mutex};
use std::thread;

use refine_runtime::ViolationKind::{Incomplete, Safety};
use refine_runtime::{Recording, operations};

use crate::assert_says;

#[operations(Counts, model = u32)]
trait Counter {
    fn next(&mut self) -> u32;
}

impl Counter for u32 {
    fn next(&mut self) -> u32 {
        *self += 1;
        *self
    }
}

/// Every thread reads the count, and then every thread writes it.
impl Counter for &(AtomicU32, Barrier) {
    fn next(&mut self) -> u32 {
        let count = self.0.load(SeqCst) + 1;
        self.1.wait();
        self.0.store(count, SeqCst);
        count
    }
}

#[test]
fn a_lost_update_shows_the_calls_that_overlap() {
    let (counter, recording) = ((AtomicU32::new(0), Barrier::new(2)), Recording::new(Counts, 0));
    thread::scope(|scope| {
        for mut client in [recording.client(&counter), recording.client(&counter)] {
            scope.spawn(move || client.next());
        }
    });
    let violation = recording.check().unwrap_err();
    assert_eq!((violation.kind(), violation.step()), (Safety, 2));
    assert_says(
        violation,
        &["next() -> 1   (overlaps it)", "next() -> 1   <- the first", "the model gives 2"],
    );
}

#[operations(Calls, model = VecDeque<u8>)]
trait Queue {
    fn offer(&mut self, item: u8);
    fn take(&mut self) -> Option<u8>;
}

impl Queue for VecDeque<u8> {
    fn offer(&mut self, item: u8) {
        self.push_back(item);
    }

    fn take(&mut self) -> Option<u8> {
        self.pop_front()
    }
}

impl Queue for &Mutex<VecDeque<u8>> {
    fn offer(&mut self, item: u8) {
        self.lock().unwrap().offer(item);
    }

    fn take(&mut self) -> Option<u8> {
        self.lock().unwrap().pop_front()
    }
}

#[test]
fn a_queue_behind_a_lock_holds() {
    let (queue, recording) = (Mutex::default(), Recording::new(Calls, VecDeque::new()));
    thread::scope(|scope| {
        for item in 0..4 {
            let mut client = recording.client(&queue);
            scope.spawn(move || {
                for _ in 0..200 {
                    client.offer(item);
                    client.take();
                }
            });
        }
    });
    assert_eq!(recording.assert().matches(), 1600);
}

#[test]
fn an_empty_recording_or_one_with_a_panic_is_no_pass() {
    let recording = Recording::new(Counts, 0);
    assert_eq!(recording.check().unwrap_err().kind(), Incomplete);
    recording.client(0).next();
    recording.check().unwrap();
    let mut overflowing = recording.client(u32::MAX);
    if thread::spawn(move || overflowing.next()).join().is_err() {
        assert_says(recording.check().unwrap_err(), &["the system panicked in `next()`"]);
    }
}
