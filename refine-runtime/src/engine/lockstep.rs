//! Judges each concrete step, and steps the specification along.

use std::fmt::Write;

use super::failure::Cause;
use super::successors::{Outcome, Successors, identical};
use super::trail::{Advance, Trail};
use super::{Below, Explainer, Options};
use crate::map::SpecInput;
use crate::{Choices, Machine, Observable, Rank, RefinementMap, Report, Verdict, Violation, judge};

/// Everything that a check keeps beside the concrete state.
///
/// Between steps, `spec` looks like the map of the concrete state.
pub(crate) struct Lockstep<M: RefinementMap<C> + Rank<C>, C: Machine> {
    pub(super) spec: M::Spec,
    pub(super) history: C::History,
    pub(super) rank: M::Value,
    pub(super) stutters_in_a_row: u64,
    /// Counts a step from when it begins, so that a panic has its number.
    pub(crate) steps: u64,
    pub(crate) matches: u64,
    /// The steps that the specification took, beyond one a match.
    pub(super) skipped: u64,
    pub(super) options: Options,
    /// Whether no option or record asks for more than the plain check.
    plain: bool,
    /// Whether the specification's internal state was once picked among several that fitted.
    pub(super) guessed: bool,
    /// Whether the specification was last put where the concrete machine led, not stepped there.
    jumped: bool,
    pub(super) below: Below<M::Spec>,
    partition: Option<Vec<(u64, u64)>>,
    pub(super) trail: Option<Box<Trail<M, C>>>,
    no_choices: Choices,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine> Lockstep<M, C> {
    /// Whether matching a step means trying several successors, on clones.
    const BRANCHES: bool = M::Spec::CHOOSES || M::SPEC_STUTTERS;

    pub(crate) fn start(
        concrete: &C,
        spec_start: Option<M::Spec>,
        options: Options,
    ) -> Result<Self, Violation> {
        const { assert!(M::MAX_SKIP > 0, "`max_skip` must be at least 1") };
        let history = concrete.start_history();
        let mut spec = M::project(concrete, &history);
        if let Some(start) = spec_start {
            if !spec.looks_like(&start) {
                return Err(Self::wrong_start(&start, &spec));
            }
            spec = start;
        }
        // The first comparison is in full. Making it here keeps it out of the first step.
        M::agrees(concrete, &history, &mut spec);
        Ok(Self {
            below: M::below(&spec, options)?,
            spec,
            history,
            rank: if options.liveness { M::rank(concrete) } else { M::Value::default() },
            stutters_in_a_row: 0,
            steps: 0,
            matches: 0,
            skipped: 0,
            options,
            plain: options.safety && options.liveness && !options.compare_in_full,
            guessed: false,
            jumped: false,
            partition: None,
            trail: None,
            no_choices: Choices::none(),
        })
    }

    pub(crate) fn record_partition(&mut self) {
        self.partition = Some(vec![(0, 0)]);
        self.plain = false;
    }

    /// From here on, keeps what a full report needs. `filmed` adds the concrete states.
    pub(crate) fn record_trail(&mut self, concrete: &C, explain: Explainer<M, C>, filmed: bool) {
        self.trail = Some(Box::new(Trail::start(self, concrete, explain, filmed)));
        self.below.record_trail(&self.spec, filmed);
        self.plain = false;
    }

    /// Whether a run ends here: the concrete machine decides, if it can halt.
    #[inline(always)]
    pub(crate) fn is_over(&self, concrete: &C) -> bool {
        if C::HALTS { concrete.halted() } else { M::Spec::HALTS && self.spec.halted() }
    }

    /// Steps `concrete` until `limit` steps have been taken in all, or the run is over.
    #[inline(always)]
    pub(crate) fn step_until(
        &mut self,
        concrete: &mut C,
        choices: &mut Choices,
        limit: u64,
    ) -> Result<(), Violation>
    where
        C: Machine<Input = ()>,
    {
        if self.plain {
            self.step_loop::<true>(concrete, choices, limit)
        } else {
            self.step_loop::<false>(concrete, choices, limit)
        }
    }

    /// The hot loop, and the one place that steps a concrete machine. It is a function of its own
    /// so that the optimiser knows that the state and the checker do not overlap.
    #[inline(never)]
    fn step_loop<const PLAIN: bool>(
        &mut self,
        concrete: &mut C,
        choices: &mut Choices,
        limit: u64,
    ) -> Result<(), Violation>
    where
        C: Machine<Input = ()>,
    {
        while self.steps < limit && !self.is_over(concrete) {
            self.steps += 1;
            if C::CHOOSES {
                choices.begin_step();
            }
            concrete.__before_step(&mut self.history, true);
            concrete.step((), choices);
            concrete.__after_step(&mut self.history, true);
            if PLAIN {
                self.judge_step::<true>(concrete, None)?;
            } else {
                self.judge_and_record(concrete)?;
            }
        }
        Ok(())
    }

    /// Judges a step that someone else took, and gets ready for the next.
    pub(crate) fn observe(&mut self, concrete: &C) -> Result<(), Violation> {
        self.steps += 1;
        concrete.after_step(&mut self.history);
        if self.plain {
            self.judge_step::<true>(concrete, None)?;
        } else {
            self.judge_and_record(concrete)?;
        }
        self.await_step(concrete)
    }

    /// Gets ready for [`observe`](Self::observe).
    pub(crate) fn await_step(&mut self, concrete: &C) -> Result<(), Violation> {
        if !concrete.halted() {
            concrete.before_step(&mut self.history);
        }
        self.check_halt(concrete)
    }

    #[inline(never)]
    fn judge_and_record(&mut self, concrete: &C) -> Result<(), Violation> {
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
    fn judge_step<const PLAIN: bool>(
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

    /// Ends a run: compares the last state in full, and counts.
    pub(crate) fn finish(&mut self, concrete: &C) -> Result<Report, Violation> {
        if !M::project(concrete, &self.history).looks_like(&self.spec) {
            return Err(self.fail(concrete, Cause::UnnotedChange, self.rank));
        }
        self.check_halt(concrete)?;
        self.below.finish(&self.spec)?;
        Ok(Report {
            steps: self.steps,
            matches: self.matches,
            spec_steps: self.spec_steps(),
            halted: self.is_over(concrete),
            partition: self.partition.take(),
            matched_layers: self.matched_layers(),
            layers: self.layers(),
        })
    }

    pub(super) fn spec_steps(&self) -> u64 {
        self.matches + self.skipped
    }

    pub(crate) fn layers(&self) -> usize {
        1 + self.below.layers()
    }

    /// How many layers, from this one down, have seen a match.
    pub(crate) fn matched_layers(&self) -> usize {
        if self.matches == 0 { 0 } else { 1 + self.below.matched_layers() }
    }

    /// Writes down whatever, beside the concrete state, decides how later steps are judged.
    pub(crate) fn write_memory(&self, out: &mut String) {
        // Writing to a string cannot fail.
        if size_of::<C::History>() > 0 {
            _ = write!(out, "{:?}", self.history);
        }
        if M::MAX_STUTTER.is_some() && self.options.liveness {
            _ = write!(out, "/{}", self.stutters_in_a_row);
        }
        if !M::Spec::INTERNAL.is_empty() {
            _ = write!(out, "/{:?}", self.spec);
        }
        self.below.write_memory(out);
    }

    /// A copy that keeps no trail and no partition.
    #[inline]
    pub(crate) fn fork(&self) -> Self {
        Self {
            spec: self.spec.clone(),
            history: self.history.clone(),
            below: self.below.fork(),
            partition: None,
            trail: None,
            no_choices: Choices::none(),
            ..*self
        }
    }
}
