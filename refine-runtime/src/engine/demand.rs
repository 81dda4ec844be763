//! What one concrete step asks of the specification.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use crate::checkable::Checkable;
use crate::report::brief;
use crate::{Machine, RefinementMap};

pub(super) struct Demand<I> {
    /// The usual single input needs no allocation.
    first: Option<I>,
    rest: Vec<I>,
    /// How many steps the specification may take, its own stutters apart.
    pub(super) steps: RangeInclusive<usize>,
    /// Whether the step consumed no input, and left the mapped state as it was.
    pub(super) unchanged: bool,
}

impl<I: Debug> Demand<I> {
    pub(super) fn of_step<M, C>(concrete: &C, history: &C::History) -> Self
    where
        M: RefinementMap<C, Spec: Machine<Input = I>>,
        C: Checkable,
    {
        let (mut first, mut rest) = (None, Vec::new());
        M::inputs(concrete, history, |input| match first {
            None => first = Some(input),
            Some(_) => rest.push(input),
        });
        let steps =
            if M::SEVERAL_INPUTS { rest.len() + 1..=rest.len() + 1 } else { 1..=M::MAX_SKIP };
        Self { first, rest, steps, unchanged: false }
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &I> {
        self.first.iter().chain(&self.rest)
    }

    /// The input of the specification's step after `taken` others. Those past the last take the
    /// last again.
    pub(super) fn input_after(&self, taken: usize) -> Option<&I> {
        self.rest[..taken.min(self.rest.len())].last().or(self.first.as_ref())
    }

    pub(super) fn text(&self) -> Option<String> {
        self.first.as_ref()?;
        Some(self.inputs().map(|input| brief(input)).collect::<Vec<_>>().join(", "))
    }
}
