//! Runs on past a stutter that was not allowed, so that its report can say what came next.

use std::time::{Duration, Instant};

use super::{Options, Run, Setup};
use crate::checkable::Checkable;
use crate::report::Stall;
use crate::{Choices, Rank, RefinementMap, Violation};

/// How far a machine is run on, at least.
const RUN_ON_STEPS: u64 = 100_000;
/// A slow machine is run on for only this long. The report says how many steps that was.
const RUN_ON_TIME: Duration = Duration::from_secs(2);

/// The stretches of stutters in a run.
#[derive(Default)]
struct Stutters {
    /// The layer's steps at its latest match, and its matches.
    latest: (u64, u64),
    longest: u64,
}

impl Stutters {
    /// Takes a layer's counts, and gives the length of a stretch that a match has just ended.
    fn update(&mut self, (steps, matches): (u64, u64)) -> Option<u64> {
        let (steps_then, matches_then) = self.latest;
        let stutters = steps.saturating_sub(steps_then + matches.saturating_sub(matches_then));
        (matches > matches_then).then(|| {
            (self.latest, self.longest) = ((steps, matches), self.longest.max(stutters));
            stutters
        })
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Setup<M, C> {
    /// Repeats the run with ranks off, through its liveness violation.
    pub(super) fn run_on(&self, start: C, choices: Choices, violation: &mut Violation) {
        let Some(stall) = violation.0.stall.take() else { return };
        let options = Options { liveness: false, ..self.options };
        let setup = Self { options, explain: None, spec_start: self.spec_start.clone() };
        let Ok(mut run) = setup.start(start) else { return };
        run.watch_stutters(choices, &stall, violation);
        _ = run.close(Ok::<_, Violation>(()));
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Run<M, C> {
    fn watch_stutters(&mut self, mut choices: Choices, stall: &Stall, violation: &mut Violation) {
        let (failed_at, layer) = (violation.step(), violation.0.map);
        let horizon = RUN_ON_STEPS.max(stall.max_stutter.unwrap_or(0).saturating_mul(2));
        if self.advance(&mut choices, failed_at.saturating_sub(horizon), u64::MAX).is_err() {
            return;
        }
        let counts = |run: &Self| {
            let own = run.lockstep.counts().into_iter().find(|counts| counts.map == layer);
            own.map_or((0, 0), |own| (own.steps, own.matches))
        };
        let mut stutters = Stutters { latest: counts(self), longest: 0 };
        let (mut deadline, mut resumed_after) = (None, None);
        while self.lockstep.steps < failed_at.saturating_add(horizon)
            && !self.lockstep.is_over(&self.concrete)
            && deadline.is_none_or(|deadline| Instant::now() < deadline)
        {
            if self.lockstep.steps == failed_at {
                // Past its end a record gives the first option for ever, which may be to wait.
                choices = choices.or_random();
                deadline = Some(Instant::now() + RUN_ON_TIME);
            }
            if let Err(next) = self.advance(&mut choices, self.lockstep.steps + 1, u64::MAX) {
                let (kind, step) = (next.kind(), next.step());
                violation
                    .note(format!("with ranks ignored, the run fails at step {step} ({kind})"));
                if resumed_after.is_none() {
                    return;
                }
                break;
            }
            let ended = stutters.update(counts(self));
            resumed_after = resumed_after.or(ended.filter(|_| deadline.is_some()));
        }

        let (facts, further) = (&stall.facts, self.lockstep.steps.saturating_sub(failed_at));
        let open = counts(self).0.saturating_sub(stutters.latest.0);
        let halted = self.lockstep.is_over(&self.concrete);
        let unended = if open > stutters.longest && !halted { ", and had not ended" } else { "" };
        let longest =
            format!("the longest stutter seen was {}{unended}", stutters.longest.max(open));
        let sequel = match resumed_after {
            None if halted => format!("the machine halted first; {longest}"),
            None => {
                violation.0.reason = format!("a real hang, or a very long stall: {facts}");
                format!("nothing changed in {further} more steps")
            }
            // One run that recovers says nothing of those with other choices.
            Some(length) if C::DRAWS => format!(
                "the machine moved after a stutter of {length}. Its choices were random, and with \
                 others it may never move; {longest}"
            ),
            Some(length) => {
                let bound = stall.max_stutter;
                let fault = bound.map_or("the rank is too coarse", |_| "`max_stutter` is too low");
                violation.0.reason = format!("{fault}: {facts}");
                format!("the machine moved after a stutter of {length}; {longest}")
            }
        };
        violation.note(format!("run on with ranks ignored, {sequel}"));
    }
}
