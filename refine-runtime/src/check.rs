//! One checked run.

use std::fmt::{self, Debug};

use crate::checkable::Checkable;
use crate::engine::{Fingerprint, Listing, Lockstep, Options, Run, Setup, shared_settings};
use crate::report::rerun_command;
use crate::{Choices, Machine, Rank, RefinementMap, Report, Violation, ViolationKind};

/// Runs a machine, and checks every step against a specification.
///
/// The run ends after [`steps`](Self::steps), or when the machine halts. If only the specification
/// has a `#[halted]`, it ends when that holds. With no `steps` and no `#[halted]`, it takes 100,000
/// steps. With no `steps`, and with [no rank](Self::safety_only) or a map that has `waiting`, a million
/// steps without a match make it [incomplete](ViolationKind::Incomplete).
///
/// A passing run keeps no past states. A failing one is run again from a clone of the start, to
/// gather what its report shows. A machine that is marked `no_clone` runs once, and its report is
/// gathered on the way, as a [`Monitor`](crate::Monitor)'s is.
///
/// See the [crate's example](crate#example).
#[must_use = "a check does nothing until `run` or `assert`"]
pub struct Check<M: RefinementMap<C>, C: Checkable> {
    start: C,
    setup: Setup<M, C>,
    steps: Option<u64>,
    seed: u64,
    partition: bool,
    rerun: Option<String>,
    /// `new` alone asks for a rank, so that a map without one is a single error.
    runner: Runner<M, C>,
}

type Runner<M, C> = fn(Check<M, C>, u64, &mut dyn FnMut(&C, u64)) -> Result<Report, Violation>;

/// The length of a run that nothing else would end.
const DEFAULT_STEPS: u64 = 100_000;
/// How long a run with no limit and no rank may go without a match.
const PATIENCE: u64 = 1_000_000;

impl<M: RefinementMap<C>, C: Checkable> Check<M, C> {
    /// A check of the run from `start`, through `map`. A tuple of maps checks each layer in turn.
    pub fn new(map: M, start: C) -> Self
    where
        M: Rank<C>,
        C: Checkable<Input = ()>, // draw inputs from `Choices`, or use a `Monitor`
    {
        _ = map;
        let setup = Setup::new(Options::default(), None);
        Self {
            start,
            setup,
            steps: None,
            seed: 0,
            partition: false,
            rerun: None,
            runner: Self::run_with,
        }
    }

    /// Takes at most this many concrete steps.
    pub fn steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Seeds the [`Choices`] of a nondeterministic machine. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Starts the specification here, once the map of the machine's start is seen to look the
    /// same. Without this, the check trusts whatever built the machine.
    pub fn spec_start(mut self, spec: M::Spec) -> Self {
        self.setup.spec_start = Some(spec);
        self
    }

    /// Keeps [`Report::partition`], which grows with the run.
    pub fn record_partition(mut self) -> Self {
        self.partition = true;
        self
    }

    /// The command that a report gives for running this again. By default it names the current test.
    pub fn rerun_with(mut self, command: impl Into<String>) -> Self {
        self.rerun = Some(command.into());
        self
    }

    shared_settings!(setup.options, setup.explain);

    /// Runs the check.
    ///
    /// A run may hold without having checked anything: see [`Report::matches`]. One that waited and
    /// had no match is [incomplete](ViolationKind::Incomplete).
    ///
    /// # Errors
    ///
    /// The first step that fails.
    pub fn run(self) -> Result<Report, Violation> {
        self.run_watched(u64::MAX, |_, _| {})
    }

    /// Runs the check, and shows `watch` the machine and its step count after `every` so many
    /// steps and once more at the end, whether the run held or not.
    ///
    /// # Errors
    ///
    /// The first step that fails.
    pub fn run_watched(
        mut self,
        every: u64,
        mut watch: impl FnMut(&C, u64),
    ) -> Result<Report, Violation> {
        let rerun = self.rerun.take();
        (self.runner)(self, every.max(1), &mut watch)
            .map_err(|violation| violation.rerun_with(rerun.or_else(|| rerun_command(""))))
    }

    /// Runs the check, as a test does.
    ///
    /// # Panics
    ///
    /// With the report, at the first step that fails; or if no step matched, since then nothing
    /// was checked.
    #[track_caller]
    pub fn assert(self) -> Report {
        match self.run() {
            Ok(report) => report.expect_checked(),
            Err(violation) => violation.fail_test(),
        }
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Check<M, C> {
    fn run_with(self, every: u64, watch: &mut dyn FnMut(&C, u64)) -> Result<Report, Violation> {
        let Self { start, setup, steps, seed, partition, .. } = self;
        let (concrete, kept) = match start.try_clone() {
            Some(copy) => (copy, Some((Fingerprint::<M, C>::of(&start), start))),
            None => (start, None),
        };
        let lockstep = setup.start_lockstep(&concrete).inspect_err(|_| watch(&concrete, 0))?;
        let mut run = Run { concrete, lockstep };
        if partition {
            run.lockstep.record_partition();
        }
        if kept.is_none() {
            run.lockstep.record_trail(&run.concrete, setup.explain.clone(), false);
        }

        let ran = Self::run_to_end(&mut run, steps, seed, every, watch);
        watch(&run.concrete, run.lockstep.steps);
        let mut bare = match ran {
            Ok(Ended::Properly) => match run.finish() {
                Ok(report) if run.lockstep.counts().iter().any(|layer| layer.waits > 0) => {
                    return report.into_checked();
                }
                Ok(report) => return Ok(report),
                Err(bare) => bare,
            },
            Ok(Ended::OutOfPatience) => {
                let reason = format!(
                    "no match in the last {PATIENCE} steps, and nothing else would end this run; give `.steps(n)`"
                );
                let violation =
                    Violation::new(ViolationKind::Incomplete, run.lockstep.steps, reason);
                return Err(run.lockstep.locate(violation));
            }
            Err(bare) => bare,
        };

        let Some((fingerprint, start)) = kept else { return Err(bare) };
        let is_unchanged = fingerprint.is_of(&start);
        let begin =
            || Some((start.try_clone()?, Choices::from_seed(seed))).filter(|_| is_unchanged);
        Err(setup.report(&begin, &bare, Listing::LastSteps).unwrap_or_else(|| {
            run.lockstep.add_differences(&mut bare, &run.concrete);
            if is_unchanged { bare.unrepeatable() } else { bare.with_changed_start() }
        }))
    }

    fn run_to_end(
        run: &mut Run<M, C>,
        steps: Option<u64>,
        seed: u64,
        every: u64,
        watch: &mut dyn FnMut(&C, u64),
    ) -> Result<Ended, Violation> {
        let can_halt = C::CAN_HALT || M::Spec::HALTS;
        let limit = steps.unwrap_or(if can_halt { u64::MAX } else { DEFAULT_STEPS });
        let (mut next_watch, mut next_look) = (every, steps.map_or(PATIENCE, |_| u64::MAX));
        let (mut choices, mut matches) = (Choices::from_seed(seed), 0);
        loop {
            let pause = limit.min(next_watch).min(next_look);
            run.advance(&mut choices, pause, limit.min(next_look))?;
            if run.lockstep.steps < pause || pause == limit {
                return Ok(Ended::Properly);
            }
            // Only a halt ends this run, so now and then it is searched for a hang that no step shows.
            if pause == next_look {
                let layers = run.lockstep.counts();
                let judged =
                    if Lockstep::<M, C>::MAY_WAIT { layers.last() } else { layers.first() };
                let earlier_matches =
                    std::mem::replace(&mut matches, judged.map_or(0, |layer| layer.matches));
                let may_stall = !run.lockstep.options.liveness || Lockstep::<M, C>::MAY_WAIT;
                if earlier_matches == matches && may_stall {
                    return Ok(Ended::OutOfPatience);
                }
                run.check_input_is_set()?;
                next_look += PATIENCE;
            }
            if pause == next_watch {
                watch(&run.concrete, pause);
                next_watch = pause.saturating_add(every);
            }
        }
    }
}

enum Ended {
    Properly,
    /// The run hangs, and neither a rank nor a limit would say so.
    OutOfPatience,
}

impl<M: RefinementMap<C>, C: Checkable> Debug for Check<M, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut check = f.debug_struct("Check");
        check.field("map", &M::name()).field("steps", &self.steps).finish_non_exhaustive()
    }
}
