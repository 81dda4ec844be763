//! The general way to follow a step: each state that fits goes every way that it can.

use std::mem::take;
use std::ops::ControlFlow::{Break, Continue};

use super::demand::Demand;
use super::failure::Cause;
use super::fits::Fit;
use super::spares::Spares;
use super::twins::{FEW, Twin, Twins};
use super::ways::{Layering, Obstacles, Ways};
use super::{Fits, Lockstep};
use crate::checkable::{Checkable, CheckableState};
use crate::map::SpecInput;
use crate::report::unordered_digest;
use crate::{Machine, Observable, Rank, RefinementMap, Violation, ViolationKind};

/// Says whether a state looks like the mapped one, given the history.
pub(super) type Target<'a, M, C> =
    &'a mut dyn FnMut(&<C as CheckableState>::History, &mut <M as RefinementMap<C>>::Spec) -> bool;

/// The first way that was taken: its steps, and its choices if a backlog needs them.
pub(super) type Taken = (usize, Vec<u64>);

/// Why no way was taken.
pub(super) enum DeadEnd {
    NoneFits(Obstacles),
    /// Some fitted, and a lower layer refused each.
    Below(Violation),
}

/// Why a state that fitted, or may have, was given up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loss {
    TooManyStates,
    TooManySuccessors,
    /// It printed like another, and the two cannot be compared.
    Incomparable,
    /// A lower layer reached no verdict on the way to it.
    Undecided,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    /// Says whether the specification could follow. If not, it stays where it was.
    #[inline(never)]
    pub(super) fn follow(
        &mut self,
        concrete: &C,
        mapped: Option<&M::Spec>,
        unchanged: bool,
        rank: M::Value,
    ) -> Result<bool, Violation> {
        let mut demand = Demand::of_step::<M, C>(concrete, &self.history);
        demand.unchanged = unchanged;
        let mut target = |history: &C::History, state: &mut M::Spec| match mapped {
            Some(mapped) => mapped.looks_like(state),
            None => M::agrees(concrete, history, state),
        };
        let obstacles = match self.lead_or_take_ways(&demand, &mut target) {
            Ok(taken) => {
                self.skipped += taken.0 as u64 - 1;
                self.note_lead(demand, taken, &mut target);
                return Ok(true);
            }
            Err(DeadEnd::Below(violation)) => return Err(self.doubt(violation)),
            Err(DeadEnd::NoneFits(obstacles)) => obstacles,
        };
        let cause = match obstacles {
            Obstacles { too_many: true, .. } => Cause::TooManySuccessors,
            Obstacles { incomparable: true, .. } => Cause::IncomparableInternals,
            Obstacles { panic: Some(caught), .. } if self.each_panics(&demand, &mut target) => {
                let violation = self.panicked(concrete, &caught);
                return Err(self.doubt(violation));
            }
            Obstacles { spun: true, moved: false, .. } if self.options.liveness => Cause::SpecStuck,
            _ => return Ok(false),
        };
        Err(self.fail(concrete, cause, rank))
    }

    /// Replaces the states that fit by the ends of their ways to `target`, if there are any.
    pub(super) fn take_ways(
        &mut self,
        demand: &Demand<SpecInput<M, C>>,
        target: Target<'_, M, C>,
    ) -> Result<Taken, DeadEnd> {
        let Self { fits, spares, history, options, .. } = self;
        let is_leading = self.backlog.is_some();
        let layered = fits.iter_mut().filter(|_| Self::COMPOSED);
        let mut belows: Vec<_> = layered.map(|fit| take(&mut fit.below)).collect();
        let mut ends = Ends::<M, C>::new(options.max_spec_states, self.loss);
        let (mut taken, mut refusal) = (None, None::<Violation>);

        let mut ways = Ways::<M, C>::new(fits, demand, spares, options.max_successors);
        ways.notes_choices = is_leading;
        // With safety off, a step that no way fits is shown to the layers as a jump.
        let forks = Self::AMBIGUOUS || !options.safety;
        let pictured = self.trail.as_ref().map(|trail| trail.pictured);
        ways.layers = Some(Layering { of_roots: &mut belows, forks, pictured });
        let obstacles = ways.search(&mut |state| target(history, state), |way, spares| {
            match way.below {
                Ok(below) => {
                    let root = fits.get(way.root);
                    let laps = root.laps.after_match(demand.unchanged, way.steps);
                    let position = root.position + way.steps as u64;
                    ends.add(Fit { spec: way.end, below, laps, position }, spares);
                    taken.get_or_insert((way.steps, way.drawn));
                }
                Err(new) => refusal = Some(Violation::graver(refusal.take(), new)),
            }
            if Self::AMBIGUOUS && !is_leading { Continue(()) } else { Break(()) }
        });

        let mut kept = ends.kept.into_iter();
        let (Some(taken), Some(first)) = (taken, kept.next()) else {
            fits.iter_mut().zip(belows).for_each(|(fit, below)| fit.below = below);
            let refusal = refusal.filter(|_| !obstacles.too_many);
            return Err(refusal.map_or(DeadEnd::NoneFits(obstacles), DeadEnd::Below));
        };
        let is_undecided = refusal.is_some_and(|it| it.kind() == ViolationKind::Incomplete);
        self.loss = (ends.loss)
            .or(obstacles.too_many.then_some(Loss::TooManySuccessors))
            .or(is_undecided.then_some(Loss::Undecided));
        fits.others.clear();
        fits.others.extend(kept.map(|Fit { spec, below, laps, position }| Fit {
            spec: *spec,
            below,
            laps,
            position,
        }));
        (fits.first.below, fits.first.laps) = (first.below, first.laps);
        fits.first.position = first.position;
        if fits.others.is_empty() {
            spares.advance(&mut fits.first.spec, first.spec, |state| _ = target(history, state));
        } else {
            fits.first.spec = *first.spec;
        }
        if let Some(pictured) = pictured.filter(|_| Self::COMPOSED) {
            fits.first.below.record_trail(&fits.first.spec, pictured);
        }
        Ok(taken)
    }

    /// Whether the specification panics whichever state it is in.
    #[cold]
    fn each_panics(&self, demand: &Demand<SpecInput<M, C>>, target: Target<'_, M, C>) -> bool {
        self.fits.iter().all(|fit| {
            let (root, mut spares) = (Fits::at(fit.spec.clone()), Spares::none());
            let ways = Ways::<M, C>::new(&root, demand, &mut spares, self.options.max_successors);
            ways.search(&mut |state| target(&self.history, state), |_, _| Break(())).panic.is_some()
        })
    }

    /// Fails if the concrete machine has halted and the specification cannot.
    #[inline]
    pub(crate) fn check_halt(&mut self, concrete: &C) -> Result<(), Violation> {
        let is_behind =
            C::CAN_HALT && M::Spec::HALTS && concrete.has_halted() && !self.spec_has_halted();
        if is_behind { self.halt_specification(concrete) } else { Ok(()) }
    }

    fn halt_specification(&mut self, concrete: &C) -> Result<(), Violation> {
        let mut halts = |history: &C::History, state: &mut M::Spec| {
            state.halted() && M::agrees(concrete, history, state)
        };
        self.catch_up_if_any(&mut halts);
        self.fits.lead_by(|fit| !fit.spec.halted());
        if self.fits.first.spec.halted() {
            self.fits.others.retain(|fit| fit.spec.halted());
            return Ok(());
        }
        // Its own stutters may take it there, and then one spin.
        let mut demand = Demand::of_step::<M, C>(concrete, &self.history);
        demand.steps = 0..=usize::from(!M::NAMES_INPUT);
        let cause = match M::SPEC_STUTTERS.then(|| self.take_ways(&demand, &mut halts)) {
            Some(Ok(_)) => return Ok(()),
            Some(Err(DeadEnd::Below(violation))) => return Err(self.doubt(violation)),
            Some(Err(DeadEnd::NoneFits(Obstacles { too_many: true, .. }))) => {
                Cause::TooManySuccessors
            }
            _ => Cause::EarlyHalt,
        };
        Err(self.fail(concrete, cause, self.rank))
    }
}

/// Gathers the ends of the ways, each once and within a bound.
struct Ends<M: RefinementMap<C>, C: Checkable> {
    kept: Vec<Fit<M::Spec, Box<M::Spec>>>,
    twins: Twins,
    limit: usize,
    loss: Option<Loss>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Ends<M, C> {
    /// Once the bound has been passed only a few are kept, so that the run stays quick.
    fn new(limit: usize, loss: Option<Loss>) -> Self {
        let limit = if loss == Some(Loss::TooManyStates) { limit.min(FEW) } else { limit };
        Self { kept: Vec::new(), twins: Twins::default(), limit, loss }
    }

    fn add(&mut self, new: Fit<M::Spec, Box<M::Spec>>, spares: &mut Spares<M::Spec>) {
        let is_named = Lockstep::<M, C>::HAS_ONE_RUN;
        let digest = |fit: &Fit<_, _>| match is_named {
            true => fit.position ^ fit.below.digest(),
            false => unordered_digest(&fit.spec) ^ fit.below.digest(),
        };
        let same =
            |a: &Fit<_, Box<_>>, b: &Fit<_, Box<_>>| match is_named && a.position == b.position {
                true => a.below.remembers_the_same(&b.below),
                false => Lockstep::<M, C>::same_fit((&a.spec, &a.below), (&b.spec, &b.below)),
            };
        match self.twins.find(&self.kept, &new, digest, same) {
            Twin::None if self.kept.len() < self.limit => return self.kept.push(new),
            Twin::None => self.loss = Some(Loss::TooManyStates),
            Twin::At(twin) => self.kept[twin].laps = self.kept[twin].laps.min(new.laps),
            Twin::Perhaps => self.loss = self.loss.or(Some(Loss::Incomparable)),
        }
        spares.put_back(new.spec);
    }
}
