//! The states that a search has reached, numbered in that order.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::checkable::Checkable;
use crate::engine::{Checkpoint, Memory, Run};
use crate::{Rank, RefinementMap};

/// A state of the machine and of its checker.
pub(super) struct Node<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    pub(super) concrete: C,
    pub(super) checker: Checkpoint<M, C>,
}

pub(super) enum Lookup {
    New,
    /// It has this number, which means nothing if only hashes are kept.
    Known(u32),
    /// The same, unless values that print alike and cannot be compared differ.
    PerhapsKnown(u32),
}

enum Index {
    /// Leads to whole states, so that "proved" has no small print.
    States(HashTable<Entry>),
    Hashes(HashTable<u64>),
}

/// It has its own hash, so that the index grows without reading a state.
#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    number: u32,
}

/// The table takes its bucket from the low bits, and its tag from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub(super) struct Visited<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    index: Index,
    hasher: DefaultHashBuilder,
    /// How many states have been left. They are the first ones.
    left: usize,
    /// Those states, unless only hashes are kept, and what their checkers remembered, if anything.
    left_states: Vec<C>,
    left_memories: Vec<Memory<M, C>>,
    /// The states that are still to be left.
    frontier: VecDeque<Node<M, C>>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable + Hash + Eq> Visited<M, C> {
    /// A history has no hash of its value, and a hash has no number by which a wait could be
    /// followed. So a search with either keeps whole states.
    pub(super) fn new(prefers_hashes: bool) -> Self {
        let by_hashes = prefers_hashes && !Memory::<M, C>::HAS_VALUES && !M::WAITS;
        Self {
            index: if by_hashes {
                Index::Hashes(HashTable::new())
            } else {
                Index::States(HashTable::new())
            },
            hasher: DefaultHashBuilder::default(),
            left: 0,
            left_states: Vec::new(),
            left_memories: Vec::new(),
            frontier: VecDeque::new(),
        }
    }

    pub(super) fn keeps_hashes(&self) -> bool {
        matches!(self.index, Index::Hashes(_))
    }

    pub(super) fn len(&self) -> usize {
        self.left + self.frontier.len()
    }

    /// The number of the first state that is still to be left.
    pub(super) fn next(&self) -> usize {
        self.left
    }

    /// A state that is still to be left.
    #[inline]
    pub(super) fn node(&self, number: usize) -> &Node<M, C> {
        &self.frontier[number - self.left]
    }

    #[inline]
    pub(super) fn hash(&self, run: &Run<M, C>) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        run.concrete.hash(&mut hasher);
        run.lockstep.hash_memory(&mut hasher);
        hasher.finish()
    }

    pub(super) fn hash_alone(&self, concrete: &C) -> u64 {
        self.hasher.hash_one(concrete)
    }

    #[inline]
    pub(super) fn look_up(&self, hash: u64, node: &Node<M, C>) -> Lookup {
        let mut lookup = Lookup::New;
        match &self.index {
            Index::Hashes(hashes) if hashes.find(hash, |&known| known == hash).is_some() => {
                lookup = Lookup::Known(0);
            }
            Index::Hashes(_) => {}
            Index::States(entries) => {
                entries.find(widened(hash as u32), |entry| {
                    if entry.hash == hash as u32 {
                        lookup = self.compare(entry.number as usize, node);
                    }
                    !matches!(lookup, Lookup::New)
                });
            }
        }
        lookup
    }

    #[inline]
    fn compare(&self, number: usize, node: &Node<M, C>) -> Lookup {
        let (concrete, memory) = match self.left_states.get(number) {
            Some(concrete) => (concrete, self.left_memories.get(number)),
            None => (&self.node(number).concrete, Some(&self.node(number).checker.memory)),
        };
        if *concrete != node.concrete {
            return Lookup::New;
        }
        match memory.map_or(Some(true), |memory| memory.equals(&node.checker.memory)) {
            Some(true) => Lookup::Known(number as u32),
            Some(false) => Lookup::New,
            None => Lookup::PerhapsKnown(number as u32),
        }
    }

    /// Adds a state that is new.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, node: Node<M, C>) {
        let entry = Entry { hash: hash as u32, number: self.len() as u32 };
        match &mut self.index {
            Index::Hashes(hashes) => _ = hashes.insert_unique(hash, hash, |&hash| hash),
            Index::States(entries) => {
                entries.insert_unique(widened(entry.hash), entry, |entry| widened(entry.hash));
            }
        }
        self.frontier.push_back(node);
    }

    /// Takes the first `count` states off the frontier.
    pub(super) fn leave(&mut self, count: usize) {
        let is_kept = !self.keeps_hashes();
        for Node { concrete, checker } in self.frontier.drain(..count).filter(|_| is_kept) {
            self.left_states.push(concrete);
            self.left_memories.extend(Memory::<M, C>::MAY_DIFFER.then_some(checker.memory));
        }
        self.left += count;
        if self.frontier.len() < self.frontier.capacity() / 2 {
            self.frontier.shrink_to(self.frontier.len() * 3 / 2);
        }
    }
}
