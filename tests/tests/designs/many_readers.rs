//! Overlapping calls cost a recording their distinct states, and not their orders.

use refine_runtime::{Recording, ViolationKind, operations};
use std::collections::HashSet;
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

static ANSWERS: AtomicU64 = AtomicU64::new(0);
#[operations(Calls, model = u32)]
trait Register {
    fn get(&self) -> u32;
}
impl Register for u32 {
    fn get(&self) -> u32 {
        ANSWERS.fetch_add(1, Relaxed);
        *self
    }
}
impl Register for &Barrier {
    fn get(&self) -> u32 {
        self.wait();
        7
    }
}

#[test]
fn fourteen_reads_of_a_constant() {
    const THREADS: usize = 14;
    let (barrier, recording) = (Barrier::new(THREADS), Recording::new(Calls, 7));
    std::thread::scope(|scope| {
        for _ in 0..THREADS {
            let mut client = recording.client(&barrier);
            scope.spawn(move || client.get());
        }
    });
    recording.assert();
    assert!(ANSWERS.load(Relaxed) < 200_000, "{ANSWERS:?}");
}

#[operations(Inserts, model = HashSet<usize>)]
trait Set {
    fn add(&mut self, item: usize) -> bool;
}
impl Set for HashSet<usize> {
    fn add(&mut self, item: usize) -> bool {
        self.insert(item)
    }
}
/// It takes the last item for one that it has seen.
impl Set for &Barrier {
    fn add(&mut self, item: usize) -> bool {
        self.wait();
        item != 8
    }
}

#[test]
fn equal_hash_sets_count_once() {
    let barrier = Barrier::new(9);
    let recording = Recording::new(Inserts, HashSet::new()).max_spec_states(1 << 8);
    std::thread::scope(|scope| {
        for item in 0..9 {
            let mut client = recording.client(&barrier);
            scope.spawn(move || client.add(item));
        }
    });
    assert_eq!(recording.check().unwrap_err().kind(), ViolationKind::Safety);
}
