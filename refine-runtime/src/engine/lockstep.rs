//! What a check keeps beside the concrete state, from its first step to its last.

use super::backlog::Backlog;
use super::failure::Cause;
use super::follow::Loss;
use super::layer::Counts;
use super::spares::Spares;
use super::trail::Trail;
use super::{Explainer, Fits, Options};
use crate::checkable::Checkable;
use crate::hooks::Turn;
use crate::report::Mark;
use crate::{Choices, Machine, Observable, Rank, RefinementMap, Report, Violation};

/// A run may end in a wait of this many steps, or of half its steps.
const SHORT_WAIT: u64 = 100;

/// Everything that a check keeps beside the concrete state.
pub struct Lockstep<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    pub(crate) fits: Fits<M::Spec>,
    /// Holds the other states that fit, while `fits` has only their leader.
    pub(super) backlog: Option<Box<Backlog<M::Spec>>>,
    /// Set once a state that fitted was given up. From then on a failure is no verdict.
    pub(super) loss: Option<Loss>,
    pub(super) spares: Spares<M::Spec>,
    pub(super) history: C::History,
    pub(super) rank: M::Value,
    pub(super) stutters_in_a_row: u64,
    /// The first step that waited, of those since the latest match.
    pub(super) waiting_since: Option<u64>,
    /// The latest steps in a row that consumed an input and changed nothing. The plain check
    /// does not count them.
    pub(super) idle_inputs: u64,
    /// Counts a step from when it begins, so that a panic has its number.
    pub(crate) steps: u64,
    /// The step after which the run is to end, if that is known.
    pub(super) end: u64,
    pub(crate) matches: u64,
    pub(crate) waits: u64,
    /// The steps that the specification took, beyond one a match.
    pub(super) skipped: u64,
    pub(crate) options: Options,
    /// Whether no option or record asks for more than the plain check.
    pub(super) plain: bool,
    /// Whether the first state that fits was reached otherwise than by being stepped in place.
    pub(super) replaced: bool,
    pub(super) partition: Option<Vec<(u64, u64)>>,
    pub(super) trail: Option<Box<Trail<M, C>>>,
    pub(super) no_choices: Choices,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    pub(crate) const COMPOSED: bool = M::BELOW.count > 0;
    pub(crate) const LAYERS: usize = 1 + M::BELOW.count;
    /// Whether this layer or a lower one has `waiting`.
    pub(crate) const MAY_WAIT: bool = M::WAITS || M::BELOW.wait;

    pub(crate) fn start(
        concrete: &C,
        spec_start: Option<M::Spec>,
        mut options: Options,
    ) -> Result<Self, Violation> {
        const { assert!(M::MAX_SKIP > 0, "`max_skip` must be at least 1") };
        const {
            let is_alone = M::NAMES_INPUT && M::MAX_SKIP == 1 && !M::SPEC_STUTTERS;
            assert!(
                is_alone || !M::SEVERAL_INPUTS,
                "`SEVERAL_INPUTS` needs `NAMES_INPUT`, and no skip or `spec_rank`"
            );
        }
        let history = concrete.new_history();
        let mut spec = M::project(concrete, &history);
        if let Some(start) = spec_start {
            if !spec.looks_like(&start) {
                return Err(Self::wrong_start(&start, &spec));
            }
            spec = start;
        }
        // The first comparison is in full. Making it here keeps it out of the first step.
        M::agrees(concrete, &history, &mut spec);
        // A harness reads every state that fits, and so does the comparison of two lower layers.
        options.may_lead &= M::HARNESS.is_none();
        let may_lead = options.may_lead && !Self::AMBIGUOUS;
        let below = (M::BELOW.start)(&spec, Options { may_lead, is_doomed: false, ..options })?;
        // A machine that starts with an input has been given it to keep.
        options.suspects_input =
            M::FACTS.input_field.is_some() && M::input(concrete, &history).is_none();
        let mut lockstep = Self::at(spec, history, Self::rank_of(concrete, options), options);
        lockstep.fits.first.below = below;
        Ok(lockstep)
    }

    /// With liveness off, the rank is never asked for.
    #[inline]
    pub(super) fn rank_of(concrete: &C, options: Options) -> M::Value {
        if options.liveness { M::rank(concrete) } else { M::Value::default() }
    }

    /// One that has judged no step, and has no layers below.
    pub(super) fn at(spec: M::Spec, history: C::History, rank: M::Value, options: Options) -> Self {
        Self {
            fits: Fits::at(spec),
            backlog: None,
            loss: None,
            // The literal check trusts no journal.
            spares: if options.compare_in_full { Spares::none() } else { Spares::new() },
            history,
            rank,
            stutters_in_a_row: 0,
            waiting_since: None,
            idle_inputs: 0,
            steps: 0,
            end: u64::MAX,
            matches: 0,
            waits: 0,
            skipped: 0,
            options,
            plain: options.safety && options.liveness && !options.compare_in_full,
            replaced: false,
            partition: None,
            trail: None,
            no_choices: Choices::none(),
        }
    }

    /// A copy, which takes over the trail. There is no backlog where a check is forked.
    #[inline]
    pub(crate) fn fork(&mut self) -> Self {
        Self {
            fits: self.fits.fork(),
            backlog: None,
            spares: Spares::none(),
            history: self.history.clone(),
            partition: None,
            trail: self.trail.take(),
            no_choices: Choices::none(),
            ..*self
        }
    }

    pub(crate) fn record_partition(&mut self) {
        self.partition = Some(vec![(0, 0)]);
        self.plain = false;
    }

    /// From here on, keeps what a full report needs. `pictured` adds the concrete states.
    pub(crate) fn record_trail(&mut self, concrete: &C, explain: Explainer<M, C>, pictured: bool) {
        if self.trail.is_none() {
            self.trail = Some(Box::new(Trail::start(self, concrete, explain, pictured)));
            self.fits.first.below.record_trail(&self.fits.first.spec, pictured);
            self.plain = false;
        }
    }

    /// Whether a run ends here: the concrete machine decides, if it can halt.
    #[inline(always)]
    pub(crate) fn is_over(&self, concrete: &C) -> bool {
        if C::CAN_HALT { concrete.has_halted() } else { M::Spec::HALTS && self.spec_has_halted() }
    }

    #[inline(always)]
    pub(super) fn spec_has_halted(&self) -> bool {
        self.fits.first.spec.halted() && self.fits.others.iter().all(|other| other.spec.halted())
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
        C: Checkable<Input = ()>,
    {
        while self.steps < limit && !self.is_over(concrete) {
            self.steps += 1;
            let is_reported = !PLAIN && self.trail.is_some();
            if C::DRAWS {
                if is_reported {
                    choices.restart_record();
                }
                choices.begin_step();
            }
            if let Some(harness) = const { M::HARNESS } {
                let is_last = self.steps == self.end;
                let turn = Turn { number: self.steps, is_last, is_reported };
                (harness.prepare)(concrete, &self.fits, turn, choices);
            }
            concrete.note_history(&mut self.history, true);
            concrete.take_step((), choices);
            concrete.commit_history(&mut self.history, true);
            if PLAIN {
                self.judge_step::<true>(concrete, None)?;
            } else {
                self.trail.iter_mut().for_each(|trail| trail.drawn = choices.drawn_in_step());
                self.judge_and_record(concrete)?;
            }
        }
        Ok(())
    }

    /// Judges a step that someone else took, and gets ready for the next.
    pub(crate) fn observe(&mut self, concrete: &C) -> Result<(), Violation> {
        self.steps += 1;
        concrete.commit_history(&mut self.history, false);
        if self.plain {
            self.judge_step::<true>(concrete, None)?;
        } else {
            self.judge_and_record(concrete)?;
        }
        self.await_step(concrete)
    }

    /// Gets ready for [`observe`](Self::observe).
    pub(crate) fn await_step(&mut self, concrete: &C) -> Result<(), Violation> {
        if !concrete.has_halted() {
            concrete.note_history(&mut self.history, false);
        }
        self.check_halt(concrete)
    }

    #[inline(never)]
    fn judge_and_record(&mut self, concrete: &C) -> Result<(), Violation> {
        let (spec_steps, waits) = (self.spec_steps(), self.waits);
        let mapped = self.options.compare_in_full.then(|| M::project(concrete, &self.history));
        self.count_idle_input(concrete);
        self.judge_step::<false>(concrete, mapped.as_ref())?;
        let position = (self.steps, self.spec_steps());
        let mark = match position.1 - spec_steps {
            0 if self.waits > waits => Mark::Wait,
            0 => Mark::Stutter,
            _ => Mark::Match,
        };
        if let Some(partition) = self.partition.as_mut().filter(|_| mark == Mark::Match) {
            partition.push(position);
        }
        if let Some(mut trail) = self.trail.take() {
            trail.push(self, concrete, mark, position.1 - spec_steps);
            self.trail = Some(trail);
        }
        Ok(())
    }

    /// Ends a run: compares the last state in full, and counts.
    pub(crate) fn finish(&mut self, concrete: &C) -> Result<Report, Violation> {
        let spec = &self.fits.first.spec;
        assert!(
            (C::CAN_HALT || !concrete.has_halted()) && (M::Spec::HALTS || !spec.halted()),
            "a machine has halted, and its `HALTS` is false"
        );
        if !M::project(concrete, &self.history).looks_like(spec) {
            return Err(self.fail(concrete, Cause::UnnotedChange, self.rank));
        }
        self.check_halt(concrete)?;
        let (halted, has_rank) = (self.is_over(concrete), M::MAX_STUTTER.is_none());
        let cause = if self.options.is_doomed {
            Some(Cause::EndlessWait)
        } else if self.fewest_laps().is_all_there_was(self.steps, self.matches, has_rank) {
            Some(Cause::OnlyALap)
        } else {
            self.has_long_waited().then_some(Cause::LongWait)
        };
        if let Some(cause) = cause.filter(|_| !halted) {
            return Err(self.fail(concrete, cause, self.rank));
        }
        let mut below = self.finish_layers();
        if self.backlog.is_some() && !below.as_ref().is_ok_and(|&matched| matched == M::BELOW.count)
        {
            self.catch_up();
            self.check_halt(concrete)?;
            below = self.finish_layers().or(below);
        }
        let matched_below = below?;
        Ok(Report {
            steps: self.steps,
            matches: self.matches,
            waits: self.waits,
            spec_steps: self.spec_steps(),
            halted,
            partition: self.partition.take(),
            matched_layers: if self.matches > 0 { 1 + matched_below } else { 0 },
            layers: Self::LAYERS,
        })
    }

    /// How many lower layers have seen a match, on the best way that they all accept.
    fn finish_layers(&mut self) -> Result<usize, Violation> {
        let results =
            self.fits.iter_mut().filter_map(|fit| Some(fit.below.get_mut()?.finish(&fit.spec)));
        let best = results.reduce(|best, next| match (best, next) {
            (Ok(best), Ok(next)) => Ok(best.max(next)),
            (best, next) => next.or(best),
        });
        best.unwrap_or(Ok(0))
    }

    /// Whether the run has spent most of its steps in a wait that no match has ended.
    fn has_long_waited(&self) -> bool {
        let length = self.waiting_since.map_or(0, |first| self.steps + 1 - first);
        self.options.liveness && length > SHORT_WAIT.max(self.steps / 2)
    }

    pub(super) fn spec_steps(&self) -> u64 {
        self.matches + self.skipped
    }

    /// Those of each layer from this one down, on the first way that fits.
    pub(crate) fn counts(&self) -> Vec<Counts> {
        let own =
            Counts { map: M::name(), steps: self.steps, matches: self.matches, waits: self.waits };
        let below = self.fits.first.below.get().map(|layer| layer.counts());
        [own].into_iter().chain(below.into_iter().flatten()).collect()
    }

    /// How many layers, from this one down, have seen a match.
    #[inline]
    pub(crate) fn matched_layers(&self) -> usize {
        match self.matches {
            0 => 0,
            _ if !Self::COMPOSED => 1,
            _ => {
                let layers = self.fits.iter().filter_map(|fit| fit.below.get());
                1 + layers.map(|layer| layer.matched_layers()).fold(0, usize::max)
            }
        }
    }
}
