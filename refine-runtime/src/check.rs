//! One checked run.

use std::fmt::{self, Debug};

use crate::engine::{Options, Run, Setup, shared_settings};
use crate::report::rerun_command;
use crate::{Choices, Machine, Rank, RefinementMap, Report, Violation, ViolationKind};

/// Runs a machine, and checks every step against a specification.
///
/// The run ends after [`steps`](Self::steps), or when the machine halts. If only the specification
/// has a `#[halted]`, it ends when that holds. With no `steps` and no `#[halted]`, it takes 100,000
/// steps. With no `steps` and [no rank](Self::safety_only), a million steps without a match make it
/// [incomplete](ViolationKind::Incomplete).
///
/// A passing run keeps no past states. A failing one is run again from a clone of the start, to
/// gather what its report shows.
///
/// See the [crate's example](crate#example).
#[must_use = "a check does nothing until `run` or `assert`"]
pub struct Check<M: RefinementMap<C>, C: Machine> {
    start: C,
    setup: Setup<M, C>,
    steps: Option<u64>,
    seed: u64,
    partition: bool,
    rerun: Option<String>,
    /// `new` alone asks for a rank, so that a map without one is a single error.
    runner: Runner<M, C>,
}

type Runner<M, C> = fn(&Check<M, C>, u64, &mut dyn FnMut(&C, u64)) -> Result<Report, Violation>;

/// The length of a run that nothing else would end.
const DEFAULT_STEPS: u64 = 100_000;
/// How long a run with no limit and no rank may go without a match.
const PATIENCE: u64 = 1_000_000;

impl<M: RefinementMap<C>, C: Machine> Check<M, C> {
    /// A check of the run from `start`, through `map`. A tuple of maps checks each layer in turn.
    pub fn new(map: M, start: C) -> Self
    where
        M: Rank<C>,
        C: Machine<Input = ()>, // draw inputs from `Choices`, or use a `Monitor`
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
    /// A run may hold without having checked anything: see [`Report::matches`].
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
        self,
        every: u64,
        mut watch: impl FnMut(&C, u64),
    ) -> Result<Report, Violation> {
        (self.runner)(&self, every.max(1), &mut watch).map_err(|violation| {
            violation.rerun_with(self.rerun.clone().or_else(|| rerun_command("")))
        })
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

impl<M: RefinementMap<C> + Rank<C>, C: Machine<Input = ()>> Check<M, C> {
    fn run_with(&self, every: u64, watch: &mut dyn FnMut(&C, u64)) -> Result<Report, Violation> {
        let mut run =
            self.setup.start(self.start.clone()).inspect_err(|_| watch(&self.start, 0))?;
        if self.partition {
            run.lockstep.record_partition();
        }
        let result = self.run_to_end(&mut run, every, watch);
        watch(&run.concrete, run.lockstep.steps);
        let result = result.transpose().ok_or_else(|| {
            let reason = format!(
                "no match in the last {PATIENCE} steps, and with liveness off nothing else would end this run; give `.steps(n)`"
            );
            run.lockstep.locate(Violation::new(ViolationKind::Incomplete, run.lockstep.steps, reason))
        })?;
        result.map_err(|mut bare| {
            let choices = Choices::from_seed(self.seed);
            self.setup.report(self.start.clone(), choices, &bare).unwrap_or_else(|| {
                run.lockstep.add_differences(&mut bare, &run.concrete);
                bare.unrepeatable()
            })
        })
    }

    /// `None` if the run hangs, and neither a rank nor a limit would say so.
    fn run_to_end(
        &self,
        run: &mut Run<M, C>,
        every: u64,
        watch: &mut dyn FnMut(&C, u64),
    ) -> Result<Option<Report>, Violation> {
        let can_halt = C::HALTS || M::Spec::HALTS;
        let limit = self.steps.unwrap_or(if can_halt { u64::MAX } else { DEFAULT_STEPS });
        let may_hang = self.steps.is_none() && !self.setup.options.liveness;
        let (mut next_watch, mut next_look) = (every, if may_hang { PATIENCE } else { u64::MAX });
        let (mut choices, mut matches) = (Choices::from_seed(self.seed), 0);
        loop {
            let pause = limit.min(next_watch).min(next_look);
            run.advance(&mut choices, pause)?;
            if run.lockstep.steps < pause || pause == limit {
                return run.finish().map(Some);
            }
            if pause == next_look {
                if std::mem::replace(&mut matches, run.lockstep.matches) == matches {
                    return Ok(None);
                }
                next_look += PATIENCE;
            }
            if pause == next_watch {
                watch(&run.concrete, pause);
                next_watch = pause.saturating_add(every);
            }
        }
    }
}

impl<M: RefinementMap<C>, C: Machine> Debug for Check<M, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut check = f.debug_struct("Check");
        check.field("map", &M::name()).field("steps", &self.steps).finish_non_exhaustive()
    }
}
