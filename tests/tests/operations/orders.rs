//! A recording's verdict is that of trying every order of its calls.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use refine_runtime::ViolationKind::{Incomplete, Panic, Safety};
use refine_runtime::{Choices, Recording, ViolationKind, operations};

#[derive(Clone, Debug, PartialEq)]
struct Model {
    items: Vec<u8>,
    room: usize,
    panics_when_empty: bool,
    /// Whether a `take` may give either end.
    is_loose: bool,
}

#[operations(Calls, model = Model)]
trait Queue {
    #[when(model.items.len() < model.room)]
    fn offer(&mut self, item: u8);
    fn take(&mut self, choices: &mut Choices) -> Option<u8>;
}

impl Queue for Model {
    fn offer(&mut self, item: u8) {
        self.items.push(item);
    }

    fn take(&mut self, choices: &mut Choices) -> Option<u8> {
        assert!(!(self.panics_when_empty && self.items.is_empty()));
        let last = self.items.len().checked_sub(1)?;
        Some(self.items.remove(if self.is_loose && choices.flip() { last } else { 0 }))
    }
}

/// A call that says when it has begun, and returns what it is told, when it is told.
struct Puppet(Sender<()>, Receiver<Option<u8>>);

impl Queue for Puppet {
    fn offer(&mut self, _: u8) {
        self.take(&mut Choices::from_seed(0));
    }

    fn take(&mut self, _: &mut Choices) -> Option<u8> {
        self.0.send(()).unwrap();
        self.1.recv().unwrap()
    }
}

#[derive(Clone, Copy, Debug)]
struct Call {
    /// `None` for a `take`.
    offered: Option<u8>,
    result: Option<u8>,
    began: usize,
    returned: usize,
}

/// What the orders come to.
#[derive(Default)]
struct Orders {
    one_fits: bool,
    one_is_forbidden: bool,
    one_panics: bool,
}

impl Orders {
    fn try_all(&mut self, model: &Model, calls: &[Call]) {
        self.one_fits |= calls.is_empty();
        for (at, call) in calls.iter().enumerate() {
            let rest = [&calls[..at], &calls[at + 1..]].concat();
            if rest.iter().any(|other| other.returned < call.began) {
                continue;
            }
            if call.offered.is_some() && model.items.len() == model.room {
                self.one_is_forbidden = true;
            } else if let Some(item) = call.offered {
                self.try_all(
                    &Model { items: [&model.items[..], &[item]].concat(), ..*model },
                    &rest,
                );
            } else if model.items.is_empty() && model.panics_when_empty {
                self.one_panics = true;
            } else {
                for option in 0..=u64::from(model.is_loose) {
                    let mut next = model.clone();
                    if next.take(&mut Choices::from_values([option])) == call.result {
                        self.try_all(&next, &rest);
                    }
                }
            }
        }
    }
}

fn record(model: &Model, calls: &[Call]) -> Result<(), ViolationKind> {
    let (recording, mut running) = (Recording::new(Calls, model.clone()), Vec::new());
    for time in 0..2 * calls.len() {
        if let Some(&call) = calls.iter().find(|call| call.began == time) {
            let ((begins, begun), (release, result)) = (channel(), channel());
            let mut client = recording.client(Puppet(begins, result));
            let thread = thread::spawn(move || match call.offered {
                Some(item) => client.offer(item),
                None => _ = client.take(&mut Choices::from_seed(0)),
            });
            begun.recv().unwrap();
            running.push((call, release, thread));
        }
        for (call, release, thread) in running.extract_if(.., |(call, ..)| call.returned == time) {
            release.send(call.result).unwrap();
            thread.join().unwrap();
        }
    }
    recording.check().map(drop).map_err(|violation| violation.kind())
}

#[test]
fn with_models_that_choose_panic_and_forbid() {
    const CALLS: usize = 6;
    let mut seen = HashMap::<_, u32>::new();
    for seed in 0..1000 {
        let mut choices = Choices::from_seed(seed);
        let (mut times, overlap) = (Vec::from_iter(0..2 * CALLS), choices.pick(&[4, 9]));
        let calls: [Call; CALLS] = std::array::from_fn(|_| {
            let [a, b] = [(); 2].map(|()| times.remove(choices.below(times.len().min(overlap))));
            let offered = choices.chance(3, 5).then(|| choices.range(0..2));
            let result = choices.pick(&[None, Some(0), Some(0), Some(1), Some(1)]);
            Call { offered, result, began: a.min(b), returned: a.max(b) }
        });
        let (room, panics_when_empty, is_loose) =
            (choices.pick(&[2, CALLS]), choices.flip(), choices.flip());
        let model = Model { items: Vec::new(), room, panics_when_empty, is_loose };

        let mut orders = Orders::default();
        orders.try_all(&model, &calls);
        let allowed: &[_] = match orders {
            Orders { one_fits: true, .. } => &[Ok(())],
            Orders { one_is_forbidden: true, .. } => &[Err(Incomplete)],
            Orders { one_panics: true, .. } => &[Err(Safety), Err(Panic)],
            Orders { .. } => &[Err(Safety)],
        };
        let verdict = record(&model, &calls);
        assert!(allowed.contains(&verdict), "seed {seed}: {verdict:?} for {model:?}, {calls:?}");
        *seen.entry(verdict).or_default() += 1;
    }
    assert!(seen.len() == 4 && seen.values().all(|&count| count >= 30), "{seen:?}");
}
