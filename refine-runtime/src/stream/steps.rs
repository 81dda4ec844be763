//! Judges each step of one source against another.

use std::mem::take;

use super::error::Error;
use super::failure::Cause;
use super::producer::{Next, Step, Stop};
use super::progress::Progress;
use super::run::{MAX_IDLE, Run};
use super::summary::Summary;
use super::trail::Entry;
use crate::engine::Options;
use crate::report::Mark;
use crate::rule::Laps;
use crate::{Report, Verdict, judge};

/// Why the specification gives no answer.
enum Silence {
    Ended,
    Error(Error),
}

impl Run<'_> {
    pub(super) fn run(mut self) -> Result<Summary, Error> {
        if self.concrete.state.value != self.spec.state.value {
            return Err(self.fail(Cause::Start));
        }
        let mut halted = false;
        while self.concrete.steps < self.limit {
            match self.concrete.step(None).map_err(|error| self.interrupted(error))? {
                Next::Step(step) => match self.judge_step(step) {
                    Ok(()) => continue,
                    Err(Silence::Error(error)) => return Err(error),
                    // The specification decides when a machine that cannot halt has run enough.
                    Err(Silence::Ended) if self.terms.endless => self.concrete.steps -= 1,
                    Err(Silence::Ended) => return Err(self.fail(Cause::SpecEnded)),
                },
                Next::End { halted: end } => {
                    halted = end;
                    self.end_spec(halted)?;
                }
            }
            break;
        }
        if self.matches == 0 {
            return Err(self.fail(Cause::NoMatch));
        }
        if !halted && self.laps.is_all_there_was(self.concrete.steps, self.matches, self.has_rank())
        {
            return Err(self.fail(Cause::Lap));
        }
        let report = Report {
            steps: self.concrete.steps,
            matches: self.matches,
            waits: 0,
            spec_steps: self.spec.steps,
            halted: halted || self.attempt.halted,
            partition: None,
            layers: 1,
            matched_layers: 1,
        };
        let skipped_lines = self.concrete.skipped_lines() + self.spec.skipped_lines();
        Ok(Summary { report, skipped_lines })
    }

    fn judge_step(&mut self, step: Step) -> Result<(), Silence> {
        let unchanged = self.concrete.state.agrees_with(&self.spec.state);
        let (mut progress, fell) = self
            .progress
            .after(step.rank)
            .map_err(|cause| Silence::Error(self.concrete.error(Stop::Unusable(cause.into()))))?;
        let spec_steps = self.spec.steps;
        let verdict = judge(unchanged, fell, || self.follow(unchanged))?;
        self.laps = match verdict {
            Verdict::Match => {
                self.laps.after_match(unchanged, (self.spec.steps - spec_steps) as usize)
            }
            _ if self.has_rank() => Laps::None,
            _ => self.laps,
        };
        let cause = match verdict {
            _ if self.laps == Laps::Hang => Cause::Lap,
            verdict @ (Verdict::Match | Verdict::Stutter) => {
                let matched = verdict == Verdict::Match;
                if let (true, Progress::Stutters { left, bound }) = (matched, &mut progress) {
                    *left = *bound;
                }
                self.accept(matched, progress, step.note);
                return Ok(());
            }
            Verdict::Forbidden => Cause::Forbidden(progress, step.note),
            Verdict::Stuck => Cause::Stuck(progress, step.note),
        };
        Err(Silence::Error(self.fail(cause)))
    }

    fn has_rank(&self) -> bool {
        matches!(self.progress, Progress::Rank(_))
    }

    fn accept(&mut self, matched: bool, progress: Progress, note: Option<String>) {
        self.matches += u64::from(matched);
        self.concrete.state.changes.clear();
        if self.trail.len() >= Options::default().lookback {
            self.trail.pop_front();
        }
        self.trail.push_back(Entry::new(
            self.concrete.steps,
            self.spec.steps,
            if matched { Mark::Match } else { Mark::Stutter },
            progress.clone(),
            take(&mut self.attempt).note().or(note),
            take(&mut self.spec.state.changes),
        ));
        self.progress = progress;
    }

    /// Steps the specification, and says whether it reaches the concrete side's state.
    fn follow(&mut self, unchanged: bool) -> Result<bool, Silence> {
        for taken in 0..self.terms.header.max_skip {
            if !self.step_spec(!unchanged).map_err(Silence::Error)? {
                let is_refusal = self.attempt.halted && !self.terms.endless;
                let is_known = is_refusal || (taken > 0 && self.terms.endless);
                return if is_known { Ok(false) } else { Err(Silence::Ended) };
            }
            if self.concrete.state.agrees_with(&self.spec.state) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes a step of the specification, unless it has ended. With `to_change`, steps that
    /// change nothing visible are passed over: the concrete side will have counted them as
    /// stutters.
    fn step_spec(&mut self, to_change: bool) -> Result<bool, Error> {
        for _ in 0..=MAX_IDLE {
            let logged = self.spec.state.changes.len();
            let next = self.spec.step(Some(&self.concrete.state.value));
            let step = match next.map_err(|error| self.interrupted(error))? {
                Next::Step(step) => step,
                Next::End { halted } => {
                    self.attempt.halted = halted;
                    return Ok(false);
                }
            };
            let may_pass = to_change && self.spec_terms.hides_state;
            if !(may_pass && self.spec.state.is_unchanged_since(logged)) {
                let reached = (self.spec.state.changes.len(), self.spec.line());
                self.attempt.first.get_or_insert(reached);
                self.attempt.notes.extend(step.note.filter(|_| self.attempt.notes.len() < 8));
                return Ok(true);
            }
        }
        Err(self.fail(Cause::SpecIdle))
    }

    /// The concrete side has ended, so the specification must have nothing left to do.
    fn end_spec(&mut self, halted: bool) -> Result<(), Error> {
        if !self.spec_terms.endless && self.step_spec(true)? {
            return Err(self.fail(if halted { Cause::EarlyHalt } else { Cause::ConcreteEnded }));
        }
        Ok(())
    }
}
