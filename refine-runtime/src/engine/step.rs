//! Judges one concrete step, and steps the specification along.

use super::Lockstep;
use super::failure::Cause;
use super::successors::{Outcome, Successors, identical};
use super::trail::Advance;
use crate::map::SpecInput;
use crate::{Machine, Observable, Rank, RefinementMap, Verdict, Violation, judge};

impl<M: RefinementMap<C> + Rank<C>, C: Machine> Lockstep<M, C> {
    /// Whether matching a step means trying several successors, on clones.
    const BRANCHES: bool = M::Spec::CHOOSES || M::SPEC_STUTTERS;

    #[inline(never)]
    pub(super) fn judge_and_record(&mut self, concrete: &C) -> Result<(), Violation> {
        let spec_steps = self.spec_steps();
        let mapped = self.options.compare_in_full.then(|| M::project(concrete, &self.history));
        let verdict = self.judge_step::<false>(concrete, mapped.as_ref())?;
        let position = (self.steps, self.spec_steps());
        if let (Verdict::Match, Some(partition)) = (verdict, &mut self.partition) {
            partition.push(position);
        }
        if let Some(mut trail) = self.trail.take() {
            let advance = match M::input(concrete, &self.history) {
                _ if verdict == Verdict::Stutter => Advance::Stay,
                Some(input) if !M::Spec::CHOOSES && !self.jumped => {
                    Advance::Step(input, position.1 - spec_steps)
                }
                _ => Advance::Jump(self.spec.clone()),
            };
            trail.push(self, concrete, advance);
            self.trail = Some(trail);
        }
        Ok(())
    }

    /// Judges the step that led to `concrete`, which `steps` has counted. `mapped` is given to
    /// compare in full. `PLAIN` promises that `self.plain` holds, which folds the options away.
    #[inline(always)]
    pub(super) fn judge_step<const PLAIN: bool>(
        &mut self,
        concrete: &C,
        mapped: Option<&M::Spec>,
    ) -> Result<Verdict, Violation> {
        let input = M::input(concrete, &self.history);

        // A step that consumed an input must answer it, even with no change.
        let may_stutter = !(M::NAMES_INPUT && input.is_some());
        let unchanged = may_stutter
            && match mapped {
                Some(mapped) => mapped.looks_like(&self.spec),
                None => M::agrees(concrete, &self.history, &mut self.spec),
            };
        let (rank, rank_fell) = if !PLAIN && !self.options.liveness {
            (self.rank, true)
        } else if let Some(bound) = M::MAX_STUTTER {
            (self.rank, self.stutters_in_a_row < bound)
        } else {
            let rank = M::rank(concrete);
            (rank, rank < self.rank)
        };

        // Steps that are tried in place reach the layers below, so they cannot be taken back.
        let may_jump_layers = !PLAIN && M::COMPOSED && !self.options.safety;
        let verdict = judge(
            unchanged,
            rank_fell,
            #[inline(always)]
            || {
                let followed = match input {
                    None => false,
                    Some(input) if Self::BRANCHES || mapped.is_some() || may_jump_layers => {
                        self.follow_on_clones(concrete, input, mapped, unchanged, rank)?
                    }
                    Some(input) => self.follow_in_place(concrete, input)?,
                };
                if PLAIN {
                    return Ok(followed);
                }
                self.jumped = !followed && !unchanged && !self.options.safety;
                if self.jumped {
                    self.spec = M::project(concrete, &self.history);
                    self.below.observe(&self.spec)?;
                }
                Ok(followed || self.jumped)
            },
        )?;

        match verdict {
            Verdict::Match => self.matches += 1,
            Verdict::Stutter => {}
            Verdict::Forbidden => return Err(self.fail(concrete, Cause::Forbidden, rank)),
            Verdict::Stuck => return Err(self.fail(concrete, Cause::Stuck, rank)),
        }
        if M::MAX_STUTTER.is_some() {
            let stuttered = verdict == Verdict::Stutter;
            self.stutters_in_a_row = if stuttered { self.stutters_in_a_row + 1 } else { 0 };
        }
        self.rank = rank;
        Ok(verdict)
    }

    /// A halted specification takes no step, when it is the concrete machine that ends the run.
    #[inline(always)]
    pub(super) fn is_stopped(spec: &M::Spec) -> bool {
        C::HALTS && M::Spec::HALTS && spec.halted()
    }

    #[inline(always)]
    fn follow_in_place(&mut self, concrete: &C, input: SpecInput<M, C>) -> Result<bool, Violation> {
        // The layers below answer only for steps that this one accepts.
        let (mut skipped, mut below) = (0, Ok(()));
        while !Self::is_stopped(&self.spec) {
            self.spec.step(input.clone(), &mut self.no_choices);
            if M::COMPOSED && below.is_ok() {
                below = self.below.observe(&self.spec);
            }
            if M::agrees(concrete, &self.history, &mut self.spec) {
                self.skipped += skipped as u64;
                return below.map(|()| true);
            }
            skipped += 1;
            if skipped == M::MAX_SKIP {
                break;
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn follow_on_clones(
        &mut self,
        concrete: &C,
        input: SpecInput<M, C>,
        mapped: Option<&M::Spec>,
        unchanged: bool,
        rank: M::Value,
    ) -> Result<bool, Violation> {
        let successors = Successors::<M, C>::of(&self.spec, input, self.options.max_successors);
        let outcome = successors.find(|candidate| {
            let agrees = match mapped {
                Some(mapped) => mapped.looks_like(candidate),
                None => M::agrees(concrete, &self.history, candidate),
            };
            // The specification's own stutter is no match for a machine that made no progress.
            agrees && !(M::SPEC_STUTTERS && unchanged && !identical(candidate, &self.spec))
        });
        match outcome {
            Outcome::Found { path, unique } => {
                self.guessed |= !unique;
                self.skipped += path.len() as u64 - 1;
                self.walk(path).map(|()| true)
            }
            Outcome::SpecStuck if self.options.liveness => {
                Err(self.fail(concrete, Cause::SpecStuck, rank))
            }
            Outcome::NotFound | Outcome::SpecStuck => Ok(false),
            Outcome::TooMany => Err(self.fail(concrete, Cause::TooManySuccessors, rank)),
        }
    }

    fn walk(&mut self, path: Vec<M::Spec>) -> Result<(), Violation> {
        path.into_iter().try_for_each(|state| {
            self.spec = state;
            self.below.observe(&self.spec)
        })
    }

    /// Fails if the concrete machine has halted and the specification cannot.
    pub(crate) fn check_halt(&mut self, concrete: &C) -> Result<(), Violation> {
        if !(C::HALTS && M::Spec::HALTS && concrete.halted()) || self.spec.halted() {
            return Ok(());
        }
        if M::SPEC_STUTTERS
            && let Some(input) = M::input(concrete, &self.history)
        {
            let successors = Successors::<M, C>::of(&self.spec, input, self.options.max_successors);
            match successors.find(|next| next.halted() && next.looks_like(&self.spec)) {
                Outcome::Found { path, .. } => return self.walk(path),
                Outcome::TooMany => {
                    return Err(self.fail(concrete, Cause::TooManySuccessors, self.rank));
                }
                Outcome::NotFound | Outcome::SpecStuck => {}
            }
        }
        Err(self.fail(concrete, Cause::EarlyHalt, self.rank))
    }
}
