//! Puts off following all but one of many states, for as long as that one explains the run.
//!
//! One state that fits is enough for a step to hold. So only the *leader* is followed, and its ways
//! are noted. When it cannot answer for the others, they catch up, and the step is judged by all.
//! That changes no verdict, and a run in which ever more states fit costs no more for each step.

use super::demand::Demand;
use super::follow::{DeadEnd, Loss, Taken, Target};
use super::ways::Obstacles;
use super::{Fits, Lockstep, panics};
use crate::checkable::Checkable;
use crate::map::SpecInput;
use crate::rule::Laps;
use crate::{Choices, Machine, Observable, Rank, RefinementMap};

/// Up to this many states are all followed at once.
const MAX_FOLLOWED: usize = 8;

pub(super) struct Backlog<S: Machine> {
    /// The states that fitted when it began, the leader first.
    fits: Fits<S>,
    matches: Vec<Match<S::Input>>,
    /// The values of the leader's choices.
    drawn: Vec<u64>,
}

struct Match<I> {
    demand: Demand<I>,
    /// How many steps the leader took for it.
    steps: usize,
    is_followed_by_life: bool,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    /// The others catch up after this many matches, which bounds the memory that those take.
    const MAX_BACKLOG: usize =
        if std::mem::needs_drop::<SpecInput<M, C>>() { 1 << 14 } else { 1 << 20 };

    /// Whether the others lie ahead of the leader on the specification's only run.
    const ARE_AHEAD: bool = Self::HAS_ONE_RUN && !M::SPEC_STUTTERS;

    /// As [`take_ways`](Self::take_ways), and of many states only the leader if that is enough.
    pub(super) fn lead_or_take_ways(
        &mut self,
        demand: &Demand<SpecInput<M, C>>,
        target: Target<'_, M, C>,
    ) -> Result<Taken, DeadEnd> {
        // A hand-written specification seldom hides anything, and then its first way is enough.
        let is_many = self.fits.len() > MAX_FOLLOWED || Self::HIDES && M::Spec::INTERNAL.is_empty();
        if Self::AMBIGUOUS && self.options.may_lead && self.backlog.is_none() && is_many {
            self.fits.lead_by(|fit| fit.position);
            if self.fits.first.laps == Laps::None {
                let leader = Fits::one(self.fits.first.fork());
                let fits = std::mem::replace(&mut self.fits, leader);
                self.backlog = Some(Box::new(Backlog { fits, matches: vec![], drawn: vec![] }));
            }
        }
        match self.take_ways(demand, target) {
            Err(dead_end) if Self::AMBIGUOUS && self.backlog.is_some() => {
                match dead_end {
                    DeadEnd::NoneFits(Obstacles { panic: None, .. }) => {
                        self.catch_up_if_any(target)
                    }
                    _ => self.catch_up(),
                }
                self.take_ways(demand, target)
            }
            taken => taken,
        }
    }

    /// Notes the leader's way. The others catch up if the leader alone would end the run.
    pub(super) fn note_lead(
        &mut self,
        demand: Demand<SpecInput<M, C>>,
        (steps, drawn): Taken,
        target: Target<'_, M, C>,
    ) {
        let Some(backlog) = self.backlog.as_mut().filter(|_| Self::AMBIGUOUS) else { return };
        backlog.matches.push(Match { demand, steps, is_followed_by_life: false });
        backlog.drawn.extend(drawn);
        let ends_the_run = !C::CAN_HALT && !Self::ARE_AHEAD && self.fits.first.spec.halted();
        if ends_the_run || backlog.matches.len() == Self::MAX_BACKLOG {
            self.catch_up();
        } else if self.fits.first.laps == Laps::Hang {
            // Another has fewer laps only if it took a single step that showed nothing.
            let mut fitted = false;
            self.catch_up_if_any(&mut |history, state| {
                let fits = target(history, state);
                std::mem::replace(&mut fitted, fits) && fits
            });
        }
    }

    /// The rank has fallen, so no lap before now counts.
    pub(super) fn forgive_laps(&mut self) {
        self.fits.iter_mut().for_each(|fit| fit.laps = Laps::None);
        if let Some(last) = self.backlog.as_mut().and_then(|backlog| backlog.matches.last_mut()) {
            last.is_followed_by_life = true;
        }
    }

    /// Has the others catch up, or drops them if none can be in a `wanted` state after one more step.
    pub(super) fn catch_up_if_any(&mut self, wanted: Target<'_, M, C>) {
        let Some(Backlog { fits, matches, .. }) = self.backlog.as_deref() else { return };
        let is_in_reach = || {
            let input = matches.first().and_then(|first| first.demand.input_after(0));
            let Some(input) = input.filter(|_| Self::ARE_AHEAD) else { return true };
            let (mut state, start) = (fits.first.spec.clone(), fits.first.position);
            let furthest = fits.iter().map(|fit| fit.position).fold(start, u64::max);
            let reach = (matches.len() as u64 + 1).saturating_mul(M::MAX_SKIP as u64);
            wanted(&self.history, &mut state)
                || (start..furthest.saturating_add(reach)).any(|_| {
                    if !state.halted() {
                        state.step(input.clone(), &mut Choices::none());
                    }
                    wanted(&self.history, &mut state)
                })
        };
        // A panic is the end of the specification's run.
        if panics::catch(is_in_reach).unwrap_or(false) {
            self.catch_up()
        } else {
            self.backlog = None
        }
    }

    /// Takes the others through the backlog. A copy of the leader goes first, to show the way.
    pub(super) fn catch_up(&mut self) {
        let Some(backlog) = self.backlog.take() else { return };
        let (mut guide, mut choices) =
            (backlog.fits.first.spec.clone(), Choices::from_values(backlog.drawn));
        let leader = std::mem::replace(&mut self.fits, backlog.fits);
        for Match { demand, steps, is_followed_by_life } in backlog.matches {
            for input in (0..steps).filter_map(|taken| demand.input_after(taken)) {
                guide.step(input.clone(), &mut choices);
            }
            if self.take_ways(&demand, &mut |_, state| guide.looks_like(state)).is_err() {
                // The leader's own way was among those that a bound cut off.
                self.loss = self.loss.or(Some(Loss::TooManySuccessors));
                self.fits = leader;
                return;
            }
            if is_followed_by_life {
                self.forgive_laps();
            }
        }
    }
}
