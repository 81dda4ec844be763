//! Runs a failure again to gather its report, so that a passing run pays nothing for reports.

use super::{Run, Setup};
use crate::checkable::Checkable;
use crate::{Choices, Rank, RefinementMap, Violation, ViolationKind};

/// The most steps that a report lists.
const MAX_LISTED: u64 = 10_000;

/// Which steps a report's text lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    LastSteps,
    /// Every match, if the machine takes inputs or draws choices: for a case that was made small.
    WholeCase,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Setup<M, C> {
    /// The violation `bare` with its details. `begin` gives the run's start and choices afresh.
    /// `None` if the run does not fail in the same way.
    pub(crate) fn report(
        &self,
        begin: &dyn Fn() -> Option<(C, Choices)>,
        bare: &Violation,
        listing: Listing,
    ) -> Option<Violation> {
        let is_whole = listing == Listing::WholeCase && (M::NAMES_INPUT || C::DRAWS);
        let mut full =
            self.run_again(begin()?, bare, is_whole).filter(|full| full.step() == bare.step())?;
        if is_whole && bare.step() > MAX_LISTED {
            full.note(format!("only the last {MAX_LISTED} steps are listed"));
        }
        // A machine that cannot be cloned may hold a device, which takes no step that was not asked for.
        if C::CAN_CLONE
            && full.0.stall.is_some()
            && let Some((start, choices)) = begin()
        {
            self.run_on(start, choices, &mut full);
        }
        Some(full)
    }

    /// For a failure that does not always happen: the report of one like it, at whatever step, if
    /// one of a few more runs has it.
    pub(crate) fn report_by_luck(
        &self,
        begin: &dyn Fn() -> Option<(C, Choices)>,
        bare: &Violation,
    ) -> Option<Violation> {
        const ATTEMPTS: usize = 20;
        (0..ATTEMPTS).find_map(|_| self.run_again(begin()?, bare, M::NAMES_INPUT || C::DRAWS))
    }

    fn run_again(
        &self,
        (start, choices): (C, Choices),
        bare: &Violation,
        is_whole: bool,
    ) -> Option<Violation> {
        let recorded = self.start(start).and_then(|mut run| {
            let result = self.record(&mut run, choices, bare.step(), is_whole);
            // If it is the machine's `Drop` that panics, its steps must be described before that.
            let mut described = bare.clone();
            if result.is_ok() && bare.0.at_end {
                run.lockstep.add_last_steps(&mut described, &run.concrete);
            }
            let held = result.is_ok();
            run.close(result).map_err(|violation| if held { described } else { violation })
        });
        recorded.err().filter(|full| full.is_like(bare))
    }

    fn record(
        &self,
        run: &mut Run<M, C>,
        mut choices: Choices,
        end: u64,
        is_whole: bool,
    ) -> Result<(), Violation> {
        let lookback = self.options.lookback as u64;
        let listed = if is_whole { MAX_LISTED + 1 } else { lookback };
        run.advance(&mut choices, end.saturating_sub(listed), end)?;
        run.guarded(|run| {
            run.lockstep.record_trail(&run.concrete, self.explain.clone(), true);
            Ok(())
        })?;

        // Of a whole case, only the last steps are pictured.
        let mut set_trail = |run: &mut Run<M, C>, pictured, until| {
            if let Some(trail) = &mut run.lockstep.trail {
                (trail.length, trail.pictured) = (listed as usize, pictured);
            }
            run.advance(&mut choices, until, end)
        };
        set_trail(run, false, end.saturating_sub(lookback + 1))?;
        set_trail(run, true, end).map_err(|mut violation| {
            let drawn = choices.drawn_in_step();
            if violation.kind() == ViolationKind::Panic
                && violation.0.account.is_empty()
                && !drawn.is_empty()
            {
                violation.note(format!("the step drew {drawn} (each choice is value/greatest)"));
            }
            violation
        })?;
        run.finish().map(drop)
    }
}
