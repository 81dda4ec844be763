//! Judges one concrete step.

use super::Lockstep;
use super::failure::Cause;
use super::fits::Fit;
use super::panics;
use crate::checkable::Checkable;
use crate::map::SpecInput;
use crate::rule::Laps;
use crate::{Machine, Observable, Rank, RefinementMap, Verdict, Violation, judge};

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    /// Whether a step that changes nothing can match several steps of the specification.
    pub(super) const MAY_LAP: bool = M::MAX_SKIP > 1 || M::SPEC_STUTTERS;

    /// Judges the step that led to `concrete`, which `steps` has counted. `mapped` is given to
    /// compare in full. `PLAIN` promises that `self.plain` holds, which folds the options away.
    #[inline(always)]
    pub(super) fn judge_step<const PLAIN: bool>(
        &mut self,
        concrete: &C,
        mapped: Option<&M::Spec>,
    ) -> Result<(), Violation> {
        let input = M::input(concrete, &self.history);
        let unchanged = match (&input, mapped) {
            // A step that consumed an input must answer it, even with no change.
            (Some(_), _) if M::NAMES_INPUT => false,
            (_, Some(mapped)) => mapped.looks_like(&self.fits.first.spec),
            (_, None) => M::agrees(concrete, &self.history, &mut self.fits.first.spec),
        };
        let waited = M::WAITS && unchanged && M::waiting(concrete, &self.history);
        let (rank, rank_fell) = if !PLAIN && !self.options.liveness {
            (self.rank, true)
        } else if let Some(bound) = M::MAX_STUTTER {
            (self.rank, self.stutters_in_a_row < bound)
        } else {
            let rank = M::rank(concrete);
            (rank, rank < self.rank)
        };

        let verdict = judge(
            unchanged,
            waited || rank_fell,
            #[inline(always)]
            || {
                let followed = match input {
                    Some(input) if self.has_one_way::<PLAIN>(&input) => {
                        self.follow_in_place(concrete, input, unchanged)?
                    }
                    Some(_) => self.follow(concrete, mapped, unchanged, rank)?,
                    None => false,
                };
                if !PLAIN && !followed && !unchanged && !self.options.safety {
                    return self.jump_to(concrete).map(|()| true);
                }
                Ok(followed)
            },
        )?;

        match verdict {
            Verdict::Match if Self::MAY_LAP && self.fewest_laps() == Laps::Hang => {
                return Err(self.fail(concrete, Cause::SecondLap, rank));
            }
            Verdict::Match => {
                self.matches += 1;
                if M::WAITS {
                    self.waiting_since = None;
                }
            }
            Verdict::Stutter if waited => {
                self.waits += 1;
                self.waiting_since.get_or_insert(self.steps);
            }
            Verdict::Stutter if const { Self::MAY_LAP && M::MAX_STUTTER.is_none() } => {
                self.forgive_laps();
            }
            Verdict::Stutter => {}
            Verdict::Forbidden => return Err(self.fail(concrete, Cause::Forbidden, rank)),
            Verdict::Stuck => return Err(self.fail(concrete, Cause::Stuck, rank)),
        }
        if const { M::MAX_STUTTER.is_some() } {
            let goes_on = matches!(verdict, Verdict::Stutter) && !waited;
            self.stutters_in_a_row = if goes_on { self.stutters_in_a_row + 1 } else { 0 };
        }
        self.rank = rank;
        Ok(())
    }

    /// Whether one state fits and has one way to go, with no need to take a step back.
    #[inline(always)]
    fn has_one_way<const PLAIN: bool>(&mut self, input: &SpecInput<M, C>) -> bool {
        let chooses = M::Spec::CHOOSES && (M::SEVERAL_INPUTS || M::Spec::__chooses_on(input));
        let branches = chooses
            || M::SPEC_STUTTERS
            || Self::AMBIGUOUS && (M::MAX_SKIP > 1 || !self.fits.others.is_empty());
        if PLAIN {
            return !branches;
        }
        // A step that the layers below have seen cannot be taken back for a jump.
        let may_jump = Self::COMPOSED && !self.options.safety;
        self.replaced = branches || may_jump || self.options.compare_in_full;
        !self.replaced
    }

    /// The fast path: what [`follow`](Self::follow) does, with no copy. If the specification
    /// cannot follow, it is left wherever it came to.
    #[inline(always)]
    fn follow_in_place(
        &mut self,
        concrete: &C,
        input: SpecInput<M, C>,
        unchanged: bool,
    ) -> Result<bool, Violation> {
        let Self { fits, history, no_choices, .. } = self;
        let Fit { spec, below, laps, .. } = &mut fits.first;
        // The layers below answer only for a way that fits.
        let (mut steps, mut is_open, mut accepted) = (0, true, Ok(()));
        let mut step = {
            #[inline(always)]
            |spec: &mut M::Spec, input| {
                if M::Spec::HALTS && spec.halted() {
                    let stays =
                        |spec: &mut M::Spec| spec.halted() && M::agrees(concrete, history, spec);
                    is_open = !C::CAN_HALT
                        && is_open
                        && stays(spec)
                        && panics::catch(|| spec.step(input, no_choices)).is_ok()
                        && stays(spec);
                } else if is_open {
                    spec.step(input, no_choices);
                }
                if Self::COMPOSED && is_open && accepted.is_ok() {
                    accepted = below.observe(spec);
                }
                steps += 1;
                is_open
            }
        };
        let fits = if M::SEVERAL_INPUTS {
            M::inputs(
                concrete,
                history,
                #[inline(always)]
                |input| _ = step(spec, input),
            );
            is_open && steps > 0 && M::agrees(concrete, history, spec)
        } else if M::MAX_SKIP == 1 {
            step(spec, input) && M::agrees(concrete, history, spec)
        } else {
            (0..M::MAX_SKIP)
                .map_while(|_| {
                    step(spec, input.clone()).then(|| M::agrees(concrete, history, spec))
                })
                .any(|fits| fits)
        };
        if !fits {
            return Ok(false);
        }
        if const { M::MAX_SKIP > 1 || M::SEVERAL_INPUTS } {
            self.skipped += steps as u64 - 1;
            *laps = laps.after_match(unchanged, steps);
        }
        accepted.map(|()| true)
    }

    /// With safety off, puts the specification wherever the concrete machine has led.
    fn jump_to(&mut self, concrete: &C) -> Result<(), Violation> {
        let Fit { spec, below, laps, .. } = &mut self.fits.first;
        (*spec, *laps) = (M::project(concrete, &self.history), Laps::None);
        self.fits.others.clear();
        self.replaced = true;
        below.observe(spec)
    }

    /// Each state that fits has come its own way, and one way with few laps is enough.
    pub(super) fn fewest_laps(&self) -> Laps {
        self.fits.others.iter().map(|other| other.laps).fold(self.fits.first.laps, Laps::min)
    }
}
