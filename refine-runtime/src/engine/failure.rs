//! Turns a failed step into a [`Violation`].

use super::Lockstep;
use super::panics::{self, Caught};
use super::successors::Successors;
use super::trail::Trail;
use crate::report::{Mark, differences};
use crate::{Machine, Observable, Rank, RefinementMap, Violation, ViolationKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Forbidden,
    Stuck,
    SpecStuck,
    TooManySuccessors,
    EarlyHalt,
    /// The full comparison at the end found what no step's did.
    UnnotedChange,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine> Lockstep<M, C> {
    /// Without a trail the violation has no details, which is all that a search needs of it.
    #[cold]
    #[inline(never)]
    pub(super) fn fail(&mut self, concrete: &C, cause: Cause, rank: M::Value) -> Violation {
        // Built even when unused: a map that panics here must do so as in the literal check.
        let actual = M::project(concrete, &self.history);
        let (kind, reason) = self.diagnose(concrete, cause, rank);
        let mut violation = Self::violation(kind, self.steps, reason);
        if let Some(mut trail) = self.trail.take() {
            // A report that cannot be finished still has its verdict.
            let describe =
                || self.describe(&mut violation, &mut trail, concrete, &actual, cause, rank);
            if let Err(caught) = panics::catch(describe) {
                violation.note(format!("this report is cut short: {caught}"));
            }
        }
        violation
    }

    fn diagnose(&self, concrete: &C, cause: Cause, rank: M::Value) -> (ViolationKind, String) {
        use ViolationKind::{EarlyHalt, Incomplete, Liveness, Safety};

        let (kind, reason) = match (cause, M::MAX_STUTTER) {
            (Cause::Forbidden, _) if M::input(concrete, &self.history).is_none() => {
                (Safety, "the mapped state changed in a step that consumed no input".into())
            }
            (Cause::Forbidden, _) => (Safety, "the specification does not allow this step".into()),
            (Cause::Stuck, None) => {
                let ranks = format!("the rank went from {:?} to {rank:?}", self.rank);
                (Liveness, format!("a hang, or the rank is wrong: nothing changed, and {ranks}"))
            }
            (Cause::Stuck, Some(bound)) => {
                let excess = format!("more than {bound} stutters in a row");
                (Liveness, format!("a hang, or `max_stutter` is too low: {excess}"))
            }
            (Cause::SpecStuck, _) => {
                (Liveness, "the specification hangs, or its `spec_rank` is wrong".into())
            }
            (Cause::TooManySuccessors, _) => {
                let bound = self.options.max_successors;
                let remedy = "raise `max_successors`, or name the step's `input`";
                (Incomplete, format!("none of the first {bound} successors matches; {remedy}"))
            }
            (Cause::EarlyHalt, _) => {
                (EarlyHalt, "the machine halted, and the specification has not".into())
            }
            (Cause::UnnotedChange, _) => {
                let why = "a cell changed through `&` in some step, or a monitor was not shown the last one";
                (Safety, format!("the last state differs when compared in full: {why}"))
            }
        };
        if self.guessed && kind != Incomplete {
            let doubt = "an earlier step fitted several values of the `#[internal]` fields";
            return (Incomplete, format!("{reason}, but {doubt}; name the step's `input`"));
        }
        (kind, reason)
    }

    fn describe(
        &self,
        violation: &mut Violation,
        trail: &mut Trail<M, C>,
        concrete: &C,
        actual: &M::Spec,
        cause: Cause,
        rank: M::Value,
    ) {
        let explain = trail.explain.clone();
        let (frames, before) = trail.develop();
        violation.0.frames = frames;
        if let Some(explain) = &explain {
            match panics::catch(|| explain.notes(concrete, before)) {
                Ok(notes) => violation.0.notes.extend(notes),
                Err(caught) => violation.note(format!("`Explain::notes` panicked: {caught}")),
            }
        }
        if Self::is_stopped(before) {
            violation.note("the specification had halted, so it takes no more steps");
        }

        if matches!(cause, Cause::EarlyHalt | Cause::UnnotedChange) {
            // The step itself passed, so the trail has it.
            if let Some(last) = violation.0.frames.last_mut() {
                last.mark = Mark::Failed;
            }
            violation.0.differences = differences(None, &self.spec, actual);
        } else {
            if let Some(input) = M::input(concrete, &self.history).filter(|_| M::NAMES_INPUT) {
                let worded = explain.as_ref().and_then(|explain| explain.input(concrete));
                let input = worded.unwrap_or_else(|| crate::report::brief(&input));
                if !input.is_empty() {
                    violation.note(format!("the step consumed {input}"));
                }
            }
            let expected = self.closest_successor(violation, concrete, before, actual);
            violation.0.differences = differences(Some(before), &expected, actual);
            violation.0.frames.push(trail.failed_frame(self, concrete, rank, &expected));
        }
        if violation.0.differences.look_alike {
            violation.note("a value differs by `==` and not by `Debug`; a NaN is unequal to itself, so store its bits");
        }
        if let Some(explain) = &explain {
            violation.reword(&**explain);
        }
    }

    /// The state to show as expected.
    fn closest_successor(
        &self,
        violation: &mut Violation,
        concrete: &C,
        before: &M::Spec,
        actual: &M::Spec,
    ) -> M::Spec {
        let Some(input) = M::input(concrete, &self.history) else { return before.clone() };
        let (mut closest, mut count) = (None::<(usize, M::Spec)>, 0);
        Successors::<M, C>::of(before, input, self.options.max_successors).find(|candidate| {
            if M::SPEC_STUTTERS && candidate.looks_like(before) {
                return false;
            }
            count += 1;
            let distance = candidate.unequal_fields(actual).len();
            if closest.as_ref().is_none_or(|(best, _)| distance < *best) {
                closest = Some((distance, candidate.clone()));
            }
            false
        });
        if count > 1 {
            violation.note(format!("\"expected\" is the closest of {count} successors"));
        }
        closest.map_or_else(|| before.clone(), |(_, state)| state)
    }

    /// Adds what can be said of a failure that has no trail.
    pub(crate) fn add_differences(&self, violation: &mut Violation, concrete: &C) {
        if violation.kind() == ViolationKind::Safety && violation.0.map == M::name() {
            _ = panics::catch(|| {
                let actual = M::project(concrete, &self.history);
                violation.0.differences = differences(None, &self.spec, &actual);
            });
        }
    }

    /// Gives a violation the counts of the whole run, which is what repeats it. A lower layer
    /// counts its own steps.
    #[cold]
    pub(crate) fn locate(&self, mut violation: Violation) -> Violation {
        let (step, map) = (violation.step(), violation.0.map);
        if step != self.steps {
            violation.note(format!("this is step {step} of the machine that {map} maps"));
        }
        violation.0.step = self.steps;
        violation.0.matches = self.matches.min(self.steps.saturating_sub(1));
        violation
    }

    /// The violation for a panic in the current step.
    #[cold]
    pub(crate) fn panicked(&mut self, caught: &Caught) -> Violation {
        let mut violation = Self::panicked_at(self.steps, caught);
        if let Some(mut trail) = self.trail.take() {
            violation.0.frames = panics::catch(|| trail.develop().0).unwrap_or_default();
            if let Some(explain) = &trail.explain {
                _ = panics::catch(|| violation.reword(&**explain));
            }
        }
        violation
    }

    pub(crate) fn panicked_at(step: u64, caught: &Caught) -> Violation {
        Self::violation(caught.kind(), step, caught.to_string())
    }

    pub(super) fn wrong_start(expected: &M::Spec, actual: &M::Spec) -> Violation {
        let reason = "the machine does not start where the specification does";
        let mut violation = Self::violation(ViolationKind::Start, 0, reason.into());
        violation.0.differences = differences(None, expected, actual);
        violation
    }

    fn violation(kind: ViolationKind, step: u64, reason: String) -> Violation {
        let mut violation = Violation::new(kind, step, reason);
        violation.0.map = M::name();
        violation.0.composed = M::COMPOSED;
        violation
    }
}
