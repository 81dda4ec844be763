//! What a check keeps beside the concrete state, from its first step to its last.

use std::fmt::Write;

use super::failure::Cause;
use super::trail::Trail;
use super::{Below, Explainer, Options};
use crate::{Choices, Machine, Observable, Rank, RefinementMap, Report, Violation};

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
    pub(super) plain: bool,
    /// Whether the specification's internal state was once picked among several that fitted.
    pub(super) guessed: bool,
    /// Whether the specification was last put where the concrete machine led, not stepped there.
    pub(super) jumped: bool,
    pub(super) below: Below<M::Spec>,
    pub(super) partition: Option<Vec<(u64, u64)>>,
    pub(super) trail: Option<Box<Trail<M, C>>>,
    pub(super) no_choices: Choices,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine> Lockstep<M, C> {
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
    ///
    /// This is the hot loop. It is a function of its own so that the optimiser knows that the state
    /// and the checker do not overlap. `PLAIN` must be [`plain`](Self::plain).
    #[inline(never)]
    pub(super) fn step_until<const PLAIN: bool>(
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

    /// Ends a run: compares the last state in full, and counts.
    pub(crate) fn finish(&mut self, concrete: &C) -> Result<Report, Violation> {
        assert!(
            (C::HALTS || !concrete.halted()) && (M::Spec::HALTS || !self.spec.halted()),
            "a machine has halted, and its `HALTS` is false"
        );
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
