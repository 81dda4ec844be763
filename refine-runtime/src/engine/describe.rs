//! Fills in a violation from the trail: the last steps, what was expected, and likely causes.

use std::ops::ControlFlow;

use super::demand::Demand;
use super::failure::Cause;
use super::spares::Spares;
use super::trail::Trail;
use super::ways::{Goal, Ways};
use super::{Fits, Lockstep, panics};
use crate::checkable::Checkable;
use crate::map::SpecInput;
use crate::report::{Frame, Mark, differences};
use crate::{Machine, Observable, Rank, RefinementMap, Violation};

/// How many steps past the allowed ones the specification is tried, to see if it was overtaken.
const STEPS_AHEAD: usize = 16;

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    pub(super) fn describe(
        &self,
        violation: &mut Violation,
        trail: &mut Trail<M, C>,
        concrete: &C,
        actual: &M::Spec,
        cause: Cause,
        rank: M::Value,
    ) {
        self.add_frames(violation, trail);
        let (explain, before) = (trail.explain.clone(), &trail.lagging.clone());
        if let Some(explain) = &explain {
            match panics::catch(|| explain.notes(concrete, before)) {
                Ok(notes) => violation.0.notes.extend(notes),
                Err(caught) => violation.note(format!("`Explain::notes` panicked: {caught}")),
            }
        }
        if before.halted() && !cause.follows_the_step() {
            violation.note("the specification had halted, so it makes no visible step");
        }

        if cause.follows_the_step() {
            if let Some(last) = violation.0.frames.last_mut() {
                last.mark = Mark::Failed;
            }
            violation.0.differences = differences(None, &self.fits.first.spec, actual);
        } else {
            let inputs = Demand::of_step::<M, C>(concrete, &self.history).text();
            if let Some(inputs) = inputs.filter(|_| M::NAMES_INPUT) {
                let worded = explain.as_ref().and_then(|explain| explain.input(concrete));
                let inputs = worded.unwrap_or(inputs);
                if !inputs.is_empty() {
                    violation.note(format!("the step consumed {inputs}"));
                }
            }
            let expected = match cause {
                Cause::SecondLap => before.clone(),
                _ => self.closest_successor(violation, concrete, before, actual),
            };
            violation.0.differences = differences(Some(before), &expected, actual);
            violation.0.frames.push(trail.failed_frame(self, concrete, rank, &expected));
            if cause == Cause::Forbidden {
                let overtaken = panics::catch(|| self.overtaken(concrete, before, actual));
                violation.0.notes.extend(overtaken.ok().flatten());
            }
        }
        if let Some(harness) = M::HARNESS {
            (harness.retell)(violation, concrete, &Vec::from_iter(self.fitted(before)));
        }
        if violation.0.differences.look_alike {
            violation.note("a value differs by `==` and not by `Debug`; a NaN is unequal to itself, so store its bits");
        }
        if let Some(explain) = &explain {
            violation.reword(&**explain);
        }
    }

    /// The machine is halfway through its step, so its input may or may not be set by now.
    pub(super) fn describe_panic(
        &self,
        violation: &mut Violation,
        trail: &mut Trail<M, C>,
        concrete: &C,
    ) {
        let previous = trail.last_inputs();
        self.add_frames(violation, trail);
        let inputs = panics::catch(|| Demand::of_step::<M, C>(concrete, &self.history).text());
        if let Some(inputs) = inputs.ok().flatten().filter(|_| M::NAMES_INPUT)
            && violation.0.frames.last().is_some_and(|last| last.step < self.steps)
        {
            if previous.as_ref() == Some(&inputs) {
                violation.note(format!(
                    "if the step sets its input late, {inputs} is left from the step before"
                ));
            }
            let spec_steps = self.spec_steps() + 1;
            violation.0.frames.push(Frame::failed(self.steps, spec_steps, inputs + ": panicked"));
        }
        if let Some(harness) = M::HARNESS {
            (harness.retell)(violation, concrete, &[]);
        }
        if let Some(explain) = &trail.explain {
            violation.reword(&**explain);
        }
    }

    fn add_frames(&self, violation: &mut Violation, trail: &mut Trail<M, C>) {
        let lookback = self.options.lookback;
        let mut frames = trail.develop(lookback);
        violation.0.frames = frames.split_off(frames.len().saturating_sub(lookback));
        violation.0.earlier_frames = (trail.length > lookback).then_some(frames);
    }

    /// The states that fitted before the failed step. The first is stepped in place only when it
    /// is the only one, and otherwise none has moved.
    fn fitted<'a>(&'a self, first: &'a M::Spec) -> impl Iterator<Item = &'a M::Spec> {
        std::iter::once(first).chain(self.fits.specs().1)
    }

    /// How many counted steps the first way from `root` to the `goal` has.
    fn steps_to(
        &self,
        root: &M::Spec,
        demand: &Demand<SpecInput<M, C>>,
        goal: Goal<'_, M::Spec>,
    ) -> Option<usize> {
        let (root, mut spares, mut steps) = (Fits::at(root.clone()), Spares::none(), None);
        let ways = Ways::<M, C>::new(&root, demand, &mut spares, self.options.max_successors);
        ways.search(goal, |way, _| {
            steps = Some(way.counted);
            ControlFlow::Break(())
        });
        steps
    }

    /// The state to show as expected.
    fn closest_successor(
        &self,
        violation: &mut Violation,
        concrete: &C,
        before: &M::Spec,
        actual: &M::Spec,
    ) -> M::Spec {
        let demand = Demand::of_step::<M, C>(concrete, &self.history);
        let (mut closest, mut count) = (None::<(usize, M::Spec)>, 0);
        for root in self.fitted(before) {
            self.steps_to(root, &demand, &mut |candidate| {
                if !(M::SPEC_STUTTERS && candidate.looks_like(before)) {
                    count += 1;
                    let distance = candidate.unequal_fields(actual).len();
                    if closest.as_ref().is_none_or(|(best, _)| distance < *best) {
                        closest = Some((distance, candidate.clone()));
                    }
                }
                false
            });
        }
        if count > 1 {
            let roots = match self.fits.others.len() {
                0 => String::new(),
                others => format!(" of the {} states that fitted", others + 1),
            };
            violation.note(format!("\"expected\" is the closest of {count} successors{roots}"));
        }
        closest.map_or_else(|| before.clone(), |(_, state)| state)
    }

    /// A note, if the mapped state is one that the specification reaches in more steps.
    fn overtaken(&self, concrete: &C, before: &M::Spec, actual: &M::Spec) -> Option<String> {
        let mut demand = Demand::of_step::<M, C>(concrete, &self.history);
        let allowed = *demand.steps.end();
        demand.steps = allowed + 1..=allowed + STEPS_AHEAD;
        let steps =
            self.steps_to(before, &demand, &mut |candidate| candidate.looks_like(actual))?;
        let remedy = if M::NAMES_INPUT {
            "if the last input is applied again. If the machine did consume more, name them all with `inputs = ...`".into()
        } else if M::Spec::INTERNAL.is_empty() {
            format!(
                "from here. If it is meant to skip, give the map `max_skip = {steps}`, or `inputs = ...`"
            )
        } else {
            format!(
                "from here. If it is meant to skip, give the map `max_skip = {steps}`, or `inputs = ...`; \
                 for steps that change only `#[internal]` fields, give it a `spec_rank`"
            )
        };
        Some(format!(
            "the machine went {steps} steps of the specification ahead: that is where it would be {remedy}"
        ))
    }
}
