//! A checker between two steps, kept small, so that an exhaustive search can hold millions.
//!
//! Such a search may merge two runs only if the concrete states are equal, and so is all that their
//! checkers remember.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use super::fits::{Fit, all};
use super::{Lockstep, Options};
use crate::checkable::Checkable;
use crate::report::unordered_digest;
use crate::rule::Laps;
use crate::{Rank, RefinementMap};

/// What a search needs to go on from a state.
pub(crate) struct Checkpoint<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    spec: M::Spec,
    pub(crate) memory: Memory<M, C>,
}

/// The part of a checkpoint that the concrete state does not decide.
pub(crate) struct Memory<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    /// The stutters in a row. No run of a search is longer than its states are many.
    stutters: u32,
    laps: Laps,
    /// The whole checker, if it [has values](Self::HAS_VALUES). The lock lets threads share it.
    whole: Option<Box<Mutex<Lockstep<M, C>>>>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Memory<M, C> {
    /// Whether there are histories, hidden fields or lower layers.
    pub(crate) const HAS_VALUES: bool =
        Lockstep::<M, C>::HAS_HISTORY || Lockstep::<M, C>::HIDES || Lockstep::<M, C>::COMPOSED;

    /// Whether two memories can differ at all.
    pub(crate) const MAY_DIFFER: bool =
        Self::HAS_VALUES || matches!(M::MAX_STUTTER, Some(1..)) || Lockstep::<M, C>::MAY_LAP;

    /// `None` if that rests on values which cannot be compared.
    #[inline]
    pub(crate) fn equals(&self, other: &Self) -> Option<bool> {
        if !Self::HAS_VALUES {
            return Some((self.stutters, self.laps) == (other.stutters, other.laps));
        }
        let same =
            self.with_whole(|ours| other.with_whole(|theirs| ours.remembers_the_same(theirs)));
        same.flatten().flatten()
    }

    #[inline]
    fn with_whole<T>(&self, read: impl FnOnce(&mut Lockstep<M, C>) -> T) -> Option<T> {
        let whole = self.whole.as_ref().filter(|_| Self::HAS_VALUES)?;
        Some(read(&mut whole.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Checkpoint<M, C> {
    /// A checker into which checkpoints can be [restored](Lockstep::restore).
    pub(crate) fn resume(&self, concrete: &C, options: Options) -> Lockstep<M, C> {
        Lockstep::at(self.spec.clone(), concrete.new_history(), M::Value::default(), options)
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    const HAS_HISTORY: bool = size_of::<C::History>() > 0;

    #[inline]
    pub(crate) fn checkpoint(&mut self) -> Checkpoint<M, C> {
        let whole = Memory::<M, C>::HAS_VALUES.then(|| {
            let mut whole = self.fork();
            whole.forget_counts();
            Box::new(whole.into())
        });
        let memory = Memory { stutters: self.stutters() as u32, laps: self.fits.first.laps, whole };
        Checkpoint { spec: self.fits.first.spec.clone(), memory }
    }

    /// Goes back to a checkpoint, which was made at `concrete` after so many `steps`. Matches and
    /// waits are counted from here.
    #[inline]
    pub(crate) fn restore(&mut self, concrete: &C, checkpoint: &Checkpoint<M, C>, steps: u64) {
        let Checkpoint { spec, memory } = checkpoint;
        match memory.with_whole(Self::fork) {
            Some(whole) => *self = whole,
            None => {
                self.fits.first.spec.clone_from(spec);
                self.fits.first.laps = memory.laps;
                self.rank = Self::rank_of(concrete, self.options);
                (self.stutters_in_a_row, self.matches, self.waits) = (memory.stutters.into(), 0, 0);
            }
        }
        self.steps = steps;
    }

    pub(super) fn forget_counts(&mut self) {
        (self.steps, self.matches, self.waits) = (0, 0, 0);
        let layers = self.fits.iter_mut().filter_map(|fit| fit.below.get_mut());
        layers.for_each(|layer| layer.forget_counts());
    }

    /// The stutters in a row, where they are bounded.
    #[inline]
    fn stutters(&self) -> u64 {
        if self.options.liveness { self.stutters_in_a_row } else { 0 }
    }

    #[inline]
    pub(crate) fn hash_memory(&self, hasher: &mut impl Hasher) {
        if Memory::<M, C>::HAS_VALUES {
            hasher.write_u64(self.memory_digest());
        } else if Memory::<M, C>::MAY_DIFFER {
            (self.stutters(), self.fits.first.laps).hash(hasher);
        }
    }

    /// `Debug` text stands in for `Hash`, which the values need not have. It only says where to
    /// look: [`remembers_the_same`](Self::remembers_the_same) decides.
    pub(super) fn memory_digest(&self) -> u64 {
        let fits = self.fits.iter().map(|fit| {
            unordered_digest(&(
                Self::HIDES.then_some(&fit.spec),
                fit.laps as u8,
                fit.below.digest(),
            ))
        });
        let distinct = BTreeSet::from_iter(fits).into_iter();
        distinct.fold(unordered_digest(&(self.stutters(), &self.history)), u64::wrapping_add)
    }

    /// `None` if that rests on values which cannot be compared.
    pub(crate) fn remembers_the_same(&self, other: &Self) -> Option<bool> {
        // What is asked at the end of a run tells no more counts apart than these.
        let counts = |it: &Self| (it.stutters(), it.steps.min(2), it.matches.min(2));
        if counts(self) != counts(other) {
            return Some(false);
        }
        let (ours, theirs) = (&self.history, &other.history);
        let history = match Self::HAS_HISTORY {
            true => {
                (M::FACTS.same_history)(ours, theirs).or_else(|| C::equal_histories(ours, theirs))
            }
            false => Some(true),
        };
        let is_among = |fit: &Fit<M::Spec>, it: &Self| {
            let alike = it.fits.iter().filter(|other| other.laps == fit.laps);
            let mut answers = alike
                .map(|other| Self::same_fit((&fit.spec, &fit.below), (&other.spec, &other.below)));
            answers.find(|same| *same != Some(false)).unwrap_or(Some(false))
        };
        let forth = self.fits.iter().map(|fit| is_among(fit, other));
        let back = other.fits.iter().filter(|_| Self::AMBIGUOUS).map(|fit| is_among(fit, self));
        all([history].into_iter().chain(forth).chain(back))
    }
}
