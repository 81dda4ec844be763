//! A concrete machine that the checker steps itself.

use super::stale::IDLE_INPUTS;
use super::{Explainer, Lockstep, Options, panics};
use crate::checkable::Checkable;
use crate::{Choices, Rank, RefinementMap, Report, Violation};

/// What it takes to run from a start state, again and again.
pub(crate) struct Setup<M: RefinementMap<C>, C: Checkable> {
    pub(crate) options: Options,
    pub(crate) explain: Explainer<M, C>,
    pub(crate) spec_start: Option<M::Spec>,
}

impl<M: RefinementMap<C>, C: Checkable> Setup<M, C> {
    pub(crate) fn new(options: Options, explain: Explainer<M, C>) -> Self {
        Self { options, explain, spec_start: None }
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Setup<M, C> {
    pub(crate) fn start(&self, concrete: C) -> Result<Run<M, C>, Violation> {
        Ok(Run { lockstep: self.start_lockstep(&concrete)?, concrete })
    }

    pub(crate) fn start_lockstep(&self, concrete: &C) -> Result<Lockstep<M, C>, Violation> {
        let started =
            panics::catch(|| Lockstep::start(concrete, self.spec_start.clone(), self.options));
        started.map_err(|caught| Lockstep::<M, C>::panicked_at(0, &caught))?
    }
}

pub(crate) struct Run<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    pub(crate) concrete: C,
    pub(crate) lockstep: Lockstep<M, C>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Run<M, C> {
    /// Steps until `limit` steps have been taken in all, or the run is over. The run is to be
    /// [finished](Self::finish) after `end` steps, and the last few before that are watched for
    /// an input that has gone stale.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        choices: &mut Choices,
        limit: u64,
        end: u64,
    ) -> Result<(), Violation> {
        self.lockstep.end = end;
        self.guarded(|run| {
            if !Lockstep::<M, C>::MAY_GO_STALE {
                return run.step_until(choices, limit);
            }
            run.step_until(choices, limit.min(end.saturating_sub(IDLE_INPUTS)))?;
            run.lockstep.step_until::<false>(&mut run.concrete, choices, limit)
        })
    }

    #[inline(always)]
    fn step_until(&mut self, choices: &mut Choices, limit: u64) -> Result<(), Violation> {
        if self.lockstep.plain {
            self.lockstep.step_until::<true>(&mut self.concrete, choices, limit)
        } else {
            self.lockstep.step_until::<false>(&mut self.concrete, choices, limit)
        }
    }

    /// Takes one step of a run that is not over, and sees whether it halted early. If `watched`,
    /// says whether the step consumed an input that may be stale, and changed nothing. The caller
    /// catches a panic.
    #[inline]
    pub(crate) fn step_once(
        &mut self,
        choices: &mut Choices,
        watched: bool,
    ) -> Result<bool, Violation> {
        let limit = self.lockstep.steps + 1;
        let stepped = if watched {
            self.lockstep.step_until::<false>(&mut self.concrete, choices, limit)
        } else {
            self.step_until(choices, limit)
        };
        let held = stepped.and_then(|()| self.lockstep.check_halt(&self.concrete));
        held.map_err(|violation| self.lockstep.locate(violation))?;
        Ok(std::mem::take(&mut self.lockstep.idle_inputs) > 0)
    }

    pub(crate) fn finish(&mut self) -> Result<Report, Violation> {
        let report = self.guarded(|run| run.lockstep.finish(&run.concrete))?;
        self.check_input_is_set().map(|()| report)
    }

    /// Drops the machine, whose `Drop` may panic. That is a failure, unless there already is one.
    pub(crate) fn close<T, E: From<Violation>>(self, result: Result<T, E>) -> Result<T, E> {
        let Self { concrete, lockstep } = self;
        let dropped = panics::catch(|| drop(concrete));
        let value = result?;
        dropped.map(|()| value).map_err(|caught| {
            let mut violation = Lockstep::<M, C>::panicked_at(lockstep.steps, &caught);
            violation.0.reason.insert_str(0, "dropping the machine panicked: ");
            violation.0.at_end = true;
            lockstep.locate(violation).into()
        })
    }

    /// Turns a panic into a violation at the current step.
    #[inline]
    pub(crate) fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        let result = panics::catch(|| work(self));
        let result =
            result.unwrap_or_else(|caught| Err(self.lockstep.panicked(&self.concrete, &caught)));
        result.map_err(|violation| self.lockstep.locate(violation))
    }
}
