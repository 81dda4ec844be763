//! Copies of the specification that are used again, so that a try costs what it writes.

use crate::store::Journaled;
use crate::{Choices, State};

/// Each is brought up to date after every step, so only a few are kept.
const MAX_SPARES: usize = 8;

/// The original of the copies is the specification's first state. They are boxed, since a search
/// moves each several times.
pub(super) struct Spares<S> {
    states: Vec<Box<S>>,
    room: usize,
    /// Those of the last search, for their allocation.
    pub(super) choices: Option<Choices>,
}

impl<S: State> Spares<S> {
    pub(super) const fn new() -> Self {
        Self { states: Vec::new(), room: MAX_SPARES, choices: None }
    }

    /// It keeps none, so every copy is a clone.
    pub(super) const fn none() -> Self {
        Self { states: Vec::new(), room: 0, choices: None }
    }

    pub(super) fn every_choice(&mut self) -> Choices {
        self.choices.take().map_or_else(Choices::every, Choices::rewound)
    }

    pub(super) fn copy_of(&mut self, source: &S, is_original: bool) -> Box<S> {
        let Some(mut spare) = self.states.pop() else { return Box::new(source.clone()) };
        spare.copy_from(source, is_original);
        spare
    }

    pub(super) fn put_back(&mut self, state: Box<S>) {
        if self.states.len() < self.room && state.has_journal() {
            self.states.push(state);
        }
    }

    /// Moves `original` on to `next`, and the spares with it. Each is then shown to `compare`,
    /// so that its next comparison too can start from here.
    pub(super) fn advance(
        &mut self,
        original: &mut S,
        next: Box<S>,
        mut compare: impl FnMut(&mut S),
    ) {
        if self.room == 0 || !next.has_journal() {
            *original = *next;
            return;
        }
        original.copy_from(&next, false);
        self.put_back(next);
        self.states.iter_mut().for_each(|spare| spare.copy_from(original, true));
        self.states.iter_mut().map(Box::as_mut).chain([original]).for_each(&mut compare);
    }
}
