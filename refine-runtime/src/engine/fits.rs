//! The states of the specification that fit a run, and when two of them are the same.

use super::{Below, Lockstep};
use crate::checkable::Checkable;
use crate::report::digest;
use crate::rule::Laps;
use crate::{Machine, Observable, Rank, RefinementMap};

/// A state that fits, with the layers that have checked the way to it. It may be `Held` in a box.
pub(super) struct Fit<S, Held = S> {
    pub(super) spec: Held,
    pub(super) below: Below<S>,
    pub(super) laps: Laps,
    /// The steps that led to it. The fast path does not count them.
    pub(super) position: u64,
}

impl<S: Clone> Fit<S> {
    pub(super) fn fork(&mut self) -> Self {
        Self { spec: self.spec.clone(), below: self.below.fork(), ..*self }
    }
}

/// One or more states, which all look like the mapped state.
pub struct Fits<S> {
    pub(super) first: Fit<S>,
    pub(super) others: Vec<Fit<S>>,
}

impl<S> Fits<S> {
    pub(super) fn one(first: Fit<S>) -> Self {
        Self { first, others: Vec::new() }
    }

    /// A state that has no layers below.
    pub(super) fn at(spec: S) -> Self {
        Self::one(Fit { spec, below: Below::default(), laps: Laps::None, position: 0 })
    }

    pub(super) fn fork(&mut self) -> Self
    where
        S: Clone,
    {
        Self { first: self.first.fork(), others: self.others.iter_mut().map(Fit::fork).collect() }
    }

    pub(super) fn len(&self) -> usize {
        1 + self.others.len()
    }

    pub(super) fn get(&self, index: usize) -> &Fit<S> {
        index.checked_sub(1).map_or(&self.first, |at| &self.others[at])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Fit<S>> + Clone {
        std::iter::once(&self.first).chain(&self.others)
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Fit<S>> {
        std::iter::once(&mut self.first).chain(&mut self.others)
    }

    /// The first state, and the others.
    #[inline]
    pub(crate) fn specs(&self) -> (&S, impl Iterator<Item = &S> + Clone) {
        (&self.first.spec, self.others.iter().map(|other| &other.spec))
    }

    /// Puts first the one with the least `key`.
    pub(super) fn lead_by<K: Ord>(&mut self, key: impl Fn(&Fit<S>) -> K) {
        for other in &mut self.others {
            if key(other) < key(&self.first) {
                std::mem::swap(&mut self.first, other);
            }
        }
    }
}

/// Whether all hold: `None` if none is known to fail, and one cannot be decided.
pub(super) fn all(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for answer in answers {
        match answer {
            Some(false) => return Some(false),
            Some(true) => {}
            None => all = None,
        }
    }
    all
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    /// Whether two states that look alike may differ. A hand-written `Observable` does not say.
    pub(super) const HIDES: bool = !M::Spec::INTERNAL.is_empty() || !M::Spec::BY_FIELDS;

    /// Whether two ways to follow a step can leave the check in different states.
    pub(super) const AMBIGUOUS: bool = {
        let skips = M::MAX_SKIP > 1;
        Self::HIDES && (M::Spec::CHOOSES || skips)
            || Self::COMPOSED && M::Spec::CHOOSES && (skips || M::SEVERAL_INPUTS)
    };

    /// Whether the specification has just one run, so that a position names a state.
    pub(super) const HAS_ONE_RUN: bool =
        !M::Spec::CHOOSES && size_of::<<M::Spec as Machine>::Input>() == 0;

    /// For two states that look alike. `None` if that rests on fields which cannot be compared.
    pub(super) fn same_internals(a: &M::Spec, b: &M::Spec) -> Option<bool> {
        if !Self::HIDES {
            Some(true)
        } else if M::Spec::INTERNAL.is_empty() {
            // A hand-written `looks_like` is trusted to compare all that does not print.
            Some(digest(a) == digest(b))
        } else {
            (M::FACTS.same_internals)(a, b).or_else(|| a.__same_internals(b))
        }
    }

    /// Whether later steps would be judged alike from two states, each with its layers.
    pub(super) fn same_fit(
        a: (&M::Spec, &Below<M::Spec>),
        b: (&M::Spec, &Below<M::Spec>),
    ) -> Option<bool> {
        match Self::same_internals(a.0, b.0) {
            Some(false) => Some(false),
            same_spec => all([same_spec, a.1.remembers_the_same(b.1)]),
        }
    }
}
