//! A concrete machine that the checker steps itself.

use super::{Explainer, Lockstep, Options, panics};
use crate::{Choices, Machine, Rank, RefinementMap, Report, Violation};

/// What it takes to run from a start state, again and again.
pub(crate) struct Setup<M: RefinementMap<C>, C: Machine> {
    pub(crate) options: Options,
    pub(crate) explain: Explainer<M, C>,
    pub(crate) spec_start: Option<M::Spec>,
}

impl<M: RefinementMap<C>, C: Machine> Setup<M, C> {
    pub(crate) fn new(options: Options, explain: Explainer<M, C>) -> Self {
        Self { options, explain, spec_start: None }
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine<Input = ()>> Setup<M, C> {
    pub(crate) fn start(&self, concrete: C) -> Result<Run<M, C>, Violation> {
        let start = || Lockstep::start(&concrete, self.spec_start.clone(), self.options);
        let started = panics::catch(start);
        let lockstep = started.map_err(|caught| Lockstep::<M, C>::panicked_at(0, &caught))??;
        Ok(Run { concrete, lockstep })
    }

    /// Runs a failure again, this time keeping its last steps, so that a passing run pays nothing
    /// for reports. `None` if it does not fail in the same way.
    pub(crate) fn report(
        &self,
        start: C,
        mut choices: Choices,
        bare: &Violation,
    ) -> Option<Violation> {
        let again = || {
            let mut run = self.start(start)?;
            run.advance(&mut choices, bare.step().saturating_sub(self.options.lookback as u64))?;
            run.guarded(|run| {
                run.lockstep.record_trail(&run.concrete, self.explain.clone(), true);
                Ok(())
            })?;
            run.advance(&mut choices, bare.step())?;
            run.finish()
        };
        again().err().filter(|full| full.step() == bare.step() && full.is_like(bare))
    }
}

pub(crate) struct Run<M: RefinementMap<C> + Rank<C>, C: Machine> {
    pub(crate) concrete: C,
    pub(crate) lockstep: Lockstep<M, C>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine<Input = ()>> Run<M, C> {
    /// Steps until `limit` steps have been taken in all, or the run is over.
    #[inline]
    pub(crate) fn advance(&mut self, choices: &mut Choices, limit: u64) -> Result<(), Violation> {
        self.guarded(|run| run.step_until(choices, limit))
    }

    #[inline(always)]
    fn step_until(&mut self, choices: &mut Choices, limit: u64) -> Result<(), Violation> {
        if self.lockstep.plain {
            self.lockstep.step_until::<true>(&mut self.concrete, choices, limit)
        } else {
            self.lockstep.step_until::<false>(&mut self.concrete, choices, limit)
        }
    }

    /// Takes one step of a run that is not over, and sees whether it halted early.
    #[inline]
    pub(crate) fn step_once(&mut self, choices: &mut Choices) -> Result<(), Violation> {
        self.guarded(|run| {
            run.step_until(choices, run.lockstep.steps + 1)?;
            run.lockstep.check_halt(&run.concrete)
        })
    }

    pub(crate) fn finish(&mut self) -> Result<Report, Violation> {
        self.guarded(|run| run.lockstep.finish(&run.concrete))
    }

    /// Turns a panic into a violation at the current step.
    #[inline]
    pub(crate) fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        let result = panics::catch(|| work(self));
        let result = result.unwrap_or_else(|caught| Err(self.lockstep.panicked(&caught)));
        result.map_err(|violation| self.lockstep.locate(violation))
    }
}
