//! Turns a failed step into a [`Violation`], and says why it failed.

use super::Lockstep;
use super::follow::Loss;
use super::panics::{self, Caught};
use crate::checkable::Checkable;
use crate::report::{Stall, differences};
use crate::{Machine, Rank, RefinementMap, Violation, ViolationKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Forbidden,
    Stuck,
    /// See [`Laps`](crate::rule::Laps).
    SecondLap,
    OnlyALap,
    StaleInput,
    LongWait,
    EndlessWait,
    SpecStuck,
    TooManySuccessors,
    IncomparableInternals,
    EarlyHalt,
    /// The full comparison at the end found what no step's did.
    UnnotedChange,
}

impl Cause {
    /// Whether the step itself held, and the fault was found after it.
    pub(super) fn follows_the_step(self) -> bool {
        self == Self::EarlyHalt || self.shows_only_at_the_end()
    }

    fn shows_only_at_the_end(self) -> bool {
        use Cause::{EndlessWait, LongWait, OnlyALap, StaleInput, UnnotedChange};
        matches!(self, OnlyALap | StaleInput | LongWait | EndlessWait | UnnotedChange)
    }
}

const ENDLESS_WAIT: &str = "a hang in a wait: from here no choices lead to a match, or to a halt";
const DERIVE_EQUALITY: &str =
    "derive `PartialEq` for the model, or for the type of each `#[internal]` field";

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    /// Without a trail the violation has no details, which is all that a search needs of it.
    #[cold]
    #[inline(never)]
    pub(super) fn fail(&mut self, concrete: &C, cause: Cause, rank: M::Value) -> Violation {
        // Built even when unused: a map that panics here must do so as in the literal check.
        let actual = M::project(concrete, &self.history);
        let (kind, reason) = self.diagnose(concrete, cause, rank);
        let mut violation = Self::violation(kind, self.steps, reason);
        violation.0.stall = (cause == Cause::Stuck).then(|| self.stall(rank));
        let mut violation = self.doubt(violation);
        // It is not known which layer waits.
        violation.0.composed &= cause != Cause::EndlessWait;
        violation.0.at_end = cause.shows_only_at_the_end();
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

        match cause {
            Cause::Forbidden if M::input(concrete, &self.history).is_none() => {
                (Safety, "the mapped state changed in a step that consumed no input".into())
            }
            Cause::Forbidden => (Safety, "the specification does not allow this step".into()),
            Cause::Stuck => (Liveness, self.stall(rank).undecided()),
            Cause::SecondLap | Cause::OnlyALap if M::MAX_SKIP == 1 => (
                Liveness,
                "a hang: nothing changes, and only a loop of the specification's own stutters matches".into(),
            ),
            Cause::SecondLap | Cause::OnlyALap => (
                Liveness,
                "a hang, or a machine that runs a whole loop in each step: nothing changes, and \
                 only skipping round that loop matches. To tell them apart, say what each step \
                 retired with `inputs = ...`, in place of `max_skip`"
                    .into(),
            ),
            Cause::StaleInput => {
                let field = M::FACTS.input_field.unwrap_or_default();
                let facts = "nothing changes, and once the field is cleared no step sets it again. If the machine \
                     keeps its input on purpose, put the map's `input` in braces";
                (
                    Liveness,
                    format!("a hang, hidden by an old input that is left in `{field}`: {facts}"),
                )
            }
            Cause::LongWait => {
                let since = self.waiting_since.unwrap_or_default();
                let doubt = "it may have hung, or its environment may be slow; give the run more steps";
                (Incomplete, format!("the machine has waited since step {since}, with no match: {doubt}"))
            }
            Cause::EndlessWait => (Liveness, ENDLESS_WAIT.into()),
            Cause::SpecStuck => {
                (Liveness, "the specification hangs, or its `spec_rank` is wrong".into())
            }
            Cause::TooManySuccessors => {
                let bound = self.options.max_successors;
                let remedy = "raise `max_successors`, or name the step's `input`";
                (Incomplete, format!("none of the first {bound} successors matches; {remedy}"))
            }
            Cause::IncomparableInternals => {
                let question = "whether the specification stays where it is or stutters";
                (
                    Incomplete,
                    format!("nothing changed, and it is open {question}; {DERIVE_EQUALITY}"),
                )
            }
            Cause::EarlyHalt => {
                (EarlyHalt, "the machine halted, and the specification has not".into())
            }
            Cause::UnnotedChange => {
                let why = "a cell changed through `&` in some step, or a monitor was not shown the last one";
                (Safety, format!("the last state differs when compared in full: {why}"))
            }
        }
    }

    fn stall(&self, rank: M::Value) -> Stall {
        let facts = match M::MAX_STUTTER {
            None => format!("nothing changed, and the rank went from {:?} to {rank:?}", self.rank),
            Some(bound) => format!("more than {bound} stutters in a row"),
        };
        Stall { facts, max_stutter: M::MAX_STUTTER }
    }

    /// After a loss, a failure is no verdict.
    pub(super) fn doubt(&self, mut violation: Violation) -> Violation {
        let is_verdict = violation.kind() != ViolationKind::Incomplete;
        let Some(loss) = self.loss.filter(|_| is_verdict) else { return violation };
        let (states, successors) = (self.options.max_spec_states, self.options.max_successors);
        let why = match loss {
            Loss::TooManyStates => format!(
                "more than {states} states fitted; raise `max_spec_states`, or name more in the step's `input`"
            ),
            Loss::TooManySuccessors => {
                format!("a state had more than {successors} successors; raise `max_successors`")
            }
            Loss::Undecided => "a lower layer reached no verdict on the way to it".into(),
            Loss::Incomparable => format!("states that print alike were merged; {DERIVE_EQUALITY}"),
        };
        let doubt = "the specification may have been in a state that was not followed";
        violation.0.reason = format!("{}, but {doubt}: {why}", violation.0.reason);
        (violation.0.kind, violation.0.stall) = (ViolationKind::Incomplete, None);
        violation
    }

    /// Adds what can be said of a failure that has no trail.
    pub(crate) fn add_differences(&self, violation: &mut Violation, concrete: &C) {
        let is_ours = violation.kind() == ViolationKind::Safety && violation.0.map == M::name();
        // A specification that was stepped on clones has not moved, so it is not what was expected.
        let may_branch = M::Spec::CHOOSES || M::SPEC_STUTTERS || M::MAX_SKIP > 1;
        if is_ours && !may_branch && !self.options.compare_in_full {
            _ = panics::catch(|| {
                let actual = M::project(concrete, &self.history);
                violation.0.differences = differences(None, &self.fits.first.spec, &actual);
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

    /// The violation for a panic in the current step, which left the machine as `concrete`.
    #[cold]
    pub(crate) fn panicked(&mut self, concrete: &C, caught: &Caught) -> Violation {
        let mut violation = Self::panicked_at(self.steps, caught);
        self.add_last_steps(&mut violation, concrete);
        violation
    }

    /// Adds what the trail knows to the violation for a panic.
    pub(super) fn add_last_steps(&mut self, violation: &mut Violation, concrete: &C) {
        if let Some(mut trail) = self.trail.take() {
            _ = panics::catch(|| self.describe_panic(violation, &mut trail, concrete));
        }
    }

    pub(crate) fn panicked_at(step: u64, caught: &Caught) -> Violation {
        Self::violation(caught.kind(), step, caught.to_string())
    }

    pub(crate) fn doomed_at(step: u64) -> Violation {
        Self::violation(ViolationKind::Liveness, step, ENDLESS_WAIT.into())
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
        violation.0.composed = Self::COMPOSED;
        violation
    }
}
