//! Notices a hang that is hidden by an input which is left in its field.
//!
//! Such a machine seems to serve its last request for ever, and if that changes nothing, every step
//! matches. No state tells it from a machine that is given the same request again and again: only
//! whether a step writes the field. So where a run ends in such steps, the field is cleared in a
//! copy, to see whether the machine sets it again.

use super::failure::Cause;
use super::{Lockstep, Options, Run, panics};
use crate::checkable::Checkable;
use crate::report::brief;
use crate::{Choices, Rank, RefinementMap, Violation};

/// How many steps in a row must consume an input and change nothing, for it to be suspected.
pub(super) const IDLE_INPUTS: u64 = 4;
const STEPS_AS_IT_IS: usize = 16;
const STEPS_WHEN_CLEARED: usize = 10_000;

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    pub(crate) const MAY_GO_STALE: bool = C::CAN_CLONE && M::FACTS.input_field.is_some();

    /// Looks at a step before it is judged.
    pub(super) fn count_idle_input(&mut self, concrete: &C) {
        let is_idle = Self::MAY_GO_STALE
            && M::input(concrete, &self.history).is_some()
            && M::agrees(concrete, &self.history, &mut self.fits.first.spec);
        self.idle_inputs = if is_idle { self.idle_inputs + 1 } else { 0 };
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Run<M, C> {
    pub(crate) fn check_input_is_set(&mut self) -> Result<(), Violation> {
        let Options { suspects_input, liveness, .. } = self.lockstep.options;
        let is_stale = std::mem::take(&mut self.lockstep.idle_inputs) >= IDLE_INPUTS
            && (suspects_input && liveness && !self.lockstep.is_over(&self.concrete))
            && matches!(panics::catch(|| self.leaves_its_input()), Ok(Some(true)));
        if !is_stale {
            return Ok(());
        }
        self.guarded(|run| {
            Err(run.lockstep.fail(&run.concrete, Cause::StaleInput, run.lockstep.rank))
        })
    }

    /// Takes enough steps to suspect the input, each with the first of its choices, and tests it.
    pub(crate) fn idle_and_check_input(&mut self) -> Result<(), Violation> {
        let end = self.lockstep.steps + IDLE_INPUTS;
        match self.advance(&mut Choices::replay(Default::default()), end, end) {
            Ok(()) => self.check_input_is_set(),
            // An exhaustive search comes to that step in its turn.
            Err(_) => Ok(()),
        }
    }

    /// Whether a copy goes on changing nothing, first with the same input, and then with none.
    fn leaves_its_input(&mut self) -> Option<bool> {
        let (mut copy, field) = (self.concrete.try_clone()?, M::FACTS.input_field?);
        let input =
            |machine: &C, history: &_| M::input(machine, history).map(|input| brief(&input));
        let (mut history, mut choices) = (self.lockstep.history.clone(), Choices::from_seed(0));
        let old = input(&copy, &history);
        let mut keeps = |machine: &mut C, expected: &Option<String>| {
            machine.note_history(&mut history, true);
            machine.take_step((), &mut choices);
            machine.commit_history(&mut history, true);
            input(machine, &history) == *expected
                && !machine.has_halted()
                && M::agrees(machine, &history, &mut self.lockstep.fits.first.spec)
        };
        Some(
            (0..STEPS_AS_IT_IS).all(|_| keeps(&mut copy, &old))
                && copy.clear_option(field)
                && (0..STEPS_WHEN_CLEARED).all(|_| keeps(&mut copy, &None)),
        )
    }
}
