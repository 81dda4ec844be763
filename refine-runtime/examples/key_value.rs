//! Checks that a store with a memtable behaves as a plain map.

use refine_runtime::{Choices, Search, machine, rank, refinement_map};
use std::collections::BTreeMap;

#[machine]
#[derive(Clone, Debug)]
struct Model {
    entries: BTreeMap<u8, u32>,
    reply: Option<u32>,
}

#[machine]
impl Model {
    #[step]
    fn put(&mut self, (key, value): (u8, u32)) {
        self.reply = self.entries.insert(key, value); // the value that the key had
    }
}

#[machine]
#[derive(Clone, Debug, Default)]
struct Store {
    memtable: BTreeMap<u8, u32>,
    disk: BTreeMap<u8, u32>,
    request: Option<(u8, u32)>, // what the latest step served, if anything
    reply: Option<u32>,
}

#[machine]
impl Store {
    #[step]
    fn work(&mut self, choices: &mut Choices) {
        let flush = !self.memtable.is_empty() && choices.flip();
        self.request = (!flush).then(|| (choices.range(0..8), choices.word()));
        if let Some((key, value)) = self.request {
            // To see a report, plant a bug: write `self.disk.get(&key).copied().or(recent)`.
            let recent = self.memtable.insert(key, value);
            self.reply = recent.or(self.disk.get(&key).copied());
        } else {
            self.disk.extend(self.memtable.pop_first());
        }
    }
}

#[refinement_map(Merged, input = store.request)]
fn merged(store: &Store) -> Model {
    let entries = store.disk.clone().into_iter().chain(store.memtable.clone()).collect();
    Model { entries, reply: store.reply }
}

#[rank(Merged)] // falls at every step that serves nothing, so the store cannot hang
fn unflushed(store: &Store) -> usize {
    store.memtable.len()
}

#[cfg_attr(test, test)]
fn main() {
    Search::new(Merged, |_| Store::default()).assert();
}
