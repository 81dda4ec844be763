//! Turns a case that failed into a counterexample: saves it, shrinks it and gathers its report.

use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::case::{Fault, Tally};
use super::saved::Record;
use super::sentry::{Origin, Sentry, tell};
use super::shrink::{Failing, shrink};
use super::{Counterexample, Search, SearchError};
use crate::checkable::Checkable;
use crate::choices::Tape;
use crate::engine::{Fingerprint, Listing, Setup};
use crate::report::rerun_command;
use crate::{Choices, Rank, RefinementMap, Violation, ViolationKind};

/// Shrinking says that it is at work after this long, and again each time that doubles.
const QUIET: Duration = Duration::from_secs(2);

/// A case that failed, ready to run again.
pub(super) struct Suspect {
    pub(super) origin: Origin,
    pub(super) choices: Choices,
    pub(super) steps: u64,
    /// Whether it is a saved case that was shrunk in its day. Such a file is never removed.
    pub(super) is_shrunk_on_file: bool,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Search<'_, M, C> {
    /// `label` has the last word on the counterexample.
    pub(super) fn investigate(
        &self,
        fault: Fault,
        suspect: Suspect,
        sentry: Option<&Sentry<'_>>,
        label: impl FnOnce(&mut Counterexample<C>),
    ) -> SearchError<C> {
        let mut bare = match fault {
            Fault::Violation(bare) => bare,
            Fault::Closure(message) => return SearchError::Unusable(message),
        };
        let start = || {
            self.draw_start(&mut suspect.choices.clone())
                .ok()
                .map(|start| Fingerprint::<M, C>::of(&start))
        };
        let before = start();
        let again = self.fails_like(&bare, suspect.choices.clone(), suspect.steps);
        if before.zip(start()).is_some_and(|(before, after)| !before.maps_like(&after)) {
            return SearchError::Unrepeatable(bare.with_changed_start());
        }
        let Some(found) = again.filter(|again| again.step == bare.step()) else {
            let mut choices = suspect.choices.clone().recording();
            _ = self.run_case(&mut choices, suspect.steps, &mut Tally::default());
            let mut violation = self.unrepeatable(&choices.take_record(), &bare);
            violation.note(format!("this was {}", suspect.origin));
            return SearchError::Unrepeatable(violation);
        };

        let (mut notes, mut saved_at) = (Vec::new(), None);
        let smallest = if bare.kind() == ViolationKind::Incomplete {
            found
        } else {
            let (shrunk, saved) = self.shrink_and_save(found, &bare, &suspect, sentry, &mut notes);
            saved_at = saved;
            shrunk
        };
        bare.0.step = smallest.step;
        self.counterexample(&self.setup(), &smallest.tape, &bare, |case| {
            case.violation.0.notes.extend(notes);
            case.saved_at = saved_at;
            if let Origin::Random { case: number, .. } = suspect.origin {
                case.case = Some(number + 1);
                case.violation.note(format!("found in {}", suspect.origin));
            }
            label(case);
        })
    }

    /// Gives the smallest case, and the file that holds it.
    fn shrink_and_save(
        &self,
        found: Failing,
        bare: &Violation,
        suspect: &Suspect,
        sentry: Option<&Sentry<'_>>,
        notes: &mut Vec<String>,
    ) -> (Failing, Option<PathBuf>) {
        let old_file = match &suspect.origin {
            Origin::Saved(path) => Some(path.clone()),
            // Shrinking may be interrupted, or may crash in the code under test.
            _ => self.save(&found, bare, false).and_then(Result::ok),
        };
        let (shrunk, in_time) = self.shrink(found.clone(), bare, suspect, sentry);
        if shrunk.step < found.step {
            notes.push(format!("shrunk from a run of {} steps", found.step));
        }
        if !in_time {
            let limit = self.max_shrink_time;
            notes.push(format!(
                "shrinking stopped after {limit:?} (`max_shrink_time`); a smaller case may fail"
            ));
        }
        if let Origin::Saved(path) = &suspect.origin {
            let is_as_saved = !shrunk.is_smaller_than(&found) && found.step == suspect.steps;
            if is_as_saved && suspect.is_shrunk_on_file {
                notes.push(format!("this is {}", suspect.origin));
                return (shrunk, Some(path.clone()));
            }
            notes.push(format!("this is shrunk from {}", suspect.origin));
        }
        match self.save(&shrunk, bare, in_time) {
            Some(Ok(path)) => {
                if let Some(old) = old_file.filter(|old| *old != path && !suspect.is_shrunk_on_file)
                {
                    _ = fs::remove_file(old);
                }
                notes.push(format!("saved as {}; it runs first from now on", path.display()));
                (shrunk, Some(path))
            }
            unsaved => {
                notes.extend(unsaved.and_then(Result::err));
                (shrunk, None)
            }
        }
    }

    /// Also says whether it was done before the time ran out.
    fn shrink(
        &self,
        found: Failing,
        bare: &Violation,
        suspect: &Suspect,
        sentry: Option<&Sentry<'_>>,
    ) -> (Failing, bool) {
        let (post, began) = (sentry.map(Sentry::post), Instant::now());
        let (mut runs, mut next_word, mut in_time) = (0_u64, QUIET, true);
        let max_steps = suspect.steps.max(self.steps_per_case());
        let shrunk = shrink(found, self.max_shrinks, max_steps, &mut |tape, steps, best| {
            let elapsed = began.elapsed();
            if elapsed >= self.max_shrink_time {
                in_time = false;
                return ControlFlow::Break(());
            }
            if elapsed >= next_word {
                tell(format_args!(
                    "note: shrinking a failure of {}: down to {} steps after {runs} runs; it stops within {:?}",
                    self.name, best.step, self.max_shrink_time
                ));
                next_word = elapsed * 2;
            }
            post.iter().for_each(|post| post.begin_shrinking_run(&suspect.origin));
            runs += 1;
            ControlFlow::Continue(self.fails_like(bare, Choices::replay(tape), steps))
        });
        (shrunk, in_time)
    }

    /// Runs a case with a record of its choices, if it fails like `model`.
    fn fails_like(&self, model: &Violation, choices: Choices, steps: u64) -> Option<Failing> {
        let mut choices = choices.recording();
        match self.run_case(&mut choices, steps, &mut Tally::default()) {
            Err(Fault::Violation(violation)) if violation.is_like(model) => {
                let (step, at_end) = (violation.step(), violation.0.at_end);
                Some(Failing { tape: choices.take_record(), step, at_end })
            }
            _ => None,
        }
    }

    fn save(
        &self,
        case: &Failing,
        bare: &Violation,
        is_shrunk: bool,
    ) -> Option<Result<PathBuf, String>> {
        let folder = self.folder()?;
        let record =
            Record { tape: case.tape.clone(), digest: self.start_digest(&case.tape)?, is_shrunk };
        Some(folder.save(&record.to_text(case.step, bare.kind())))
    }

    fn begin(&self, tape: &Tape) -> Option<(C, Choices)> {
        let mut choices = Choices::replay(tape.clone());
        Some((self.draw_start(&mut choices).ok()?, choices))
    }

    /// A failure that does not always happen, with the details of a run in which it did.
    fn unrepeatable(&self, tape: &Tape, bare: &Violation) -> Violation {
        let detailed = self.setup().report_by_luck(&|| self.begin(tape), bare);
        detailed.unwrap_or_else(|| bare.clone()).unrepeatable()
    }

    /// Runs `tape` once more for the full report.
    pub(super) fn counterexample(
        &self,
        setup: &Setup<M, C>,
        tape: &Tape,
        bare: &Violation,
        label: impl FnOnce(&mut Counterexample<C>),
    ) -> SearchError<C> {
        let begin = || self.begin(tape);
        let report = setup.report(&begin, bare, Listing::WholeCase);
        // The start is drawn anew, since a clone might share a handle with the one that ran.
        let Some((violation, (start, _))) = report.and_then(|report| Some((report, begin()?)))
        else {
            return SearchError::Unrepeatable(self.unrepeatable(tape, bare));
        };
        let violation = violation.rerun_with(self.rerun.clone().or_else(|| rerun_command("")));
        let mut case = Counterexample { start, violation, case: None, saved_at: None };
        label(&mut case);
        if bare.kind() == ViolationKind::Incomplete {
            let text = case.to_string();
            return SearchError::Incomplete(text.trim_start_matches("incomplete ").into());
        }
        SearchError::Found(Box::new(case))
    }
}
