//! The last steps of a run, kept for its report.

use std::collections::VecDeque;

use super::demand::Demand;
use super::{Explainer, Lockstep, panics};
use crate::checkable::Checkable;
use crate::map::SpecInput;
use crate::report::{Before, Frame, Mark, Signal, changed_fields, signals, state_text};
use crate::{Choices, Machine, Rank, RefinementMap};

struct Entry<R, S: Machine> {
    step: u64,
    spec_steps: u64,
    mark: Mark,
    rank: RankAt<R>,
    /// Of a match.
    demand: Option<Demand<S::Input>>,
    advance: Advance<S>,
    picture: Picture,
}

/// How the specification moved in one concrete step.
enum Advance<S> {
    /// It took this many steps, with the step's inputs.
    Steps(u64),
    To(S),
}

/// The rank after a step, or what stands in for it.
#[derive(Clone, Copy)]
enum RankAt<R> {
    Ignored,
    Value(R),
    StuttersLeft(u64),
}

/// What a frame shows of a concrete state.
#[derive(Default)]
struct Picture {
    drawn: String,
    changes: String,
    stages: Vec<(String, String)>,
    signals: Vec<Signal>,
}

/// The specification steps in place, so its earlier states are gone. The trail has a second copy,
/// which lags by the steps in `entries` and catches up when a report needs it.
pub(super) struct Trail<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    pub(super) lagging: M::Spec,
    entries: VecDeque<Entry<M::Value, M::Spec>>,
    pub(super) explain: Explainer<M, C>,
    /// Whether concrete states are kept, for the pictures.
    pub(super) pictured: bool,
    /// How many steps are kept. Only the last `lookback` of them get signals.
    pub(super) length: usize,
    /// The choices of the current step, if the checker took it.
    pub(super) drawn: String,
    /// How the latest state that was pictured prints, where steps are told by what they change.
    printed: Option<String>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Trail<M, C> {
    pub(super) fn start(
        lockstep: &Lockstep<M, C>,
        concrete: &C,
        explain: Explainer<M, C>,
        pictured: bool,
    ) -> Self {
        let length = lockstep.options.lookback;
        let (lagging, entries) =
            (lockstep.fits.first.spec.clone(), VecDeque::with_capacity(length + 1));
        let (drawn, printed) = Default::default();
        let mut trail = Self { lagging, entries, explain, pictured, length, drawn, printed };
        trail.push(lockstep, concrete, Mark::Start, 0);
        trail
    }

    /// Adds a step that held, for which the specification took `spec_steps`.
    pub(super) fn push(
        &mut self,
        lockstep: &Lockstep<M, C>,
        concrete: &C,
        mark: Mark,
        spec_steps: u64,
    ) {
        if self.entries.len() >= self.length
            && let Some(oldest) = self.entries.pop_front()
        {
            self.advance(oldest.advance, oldest.demand.as_ref(), |_| {});
        }
        let matched = mark == Mark::Match;
        let picture = self.picture(concrete, self.pictured);
        self.entries.push_back(Entry {
            step: lockstep.steps,
            spec_steps: lockstep.spec_steps(),
            mark,
            rank: lockstep.rank_at(lockstep.rank),
            demand: matched.then(|| Demand::of_step::<M, C>(concrete, &lockstep.history)),
            advance: match matched && lockstep.replaced {
                true => Advance::To(lockstep.fits.first.spec.clone()),
                false => Advance::Steps(spec_steps),
            },
            picture,
        });
    }

    /// The inputs of the last step that held, as text.
    pub(super) fn last_inputs(&self) -> Option<String> {
        self.entries.back()?.demand.as_ref()?.text()
    }

    /// Moves `lagging` on by one entry, and calls `before_step` before each step that it takes.
    fn advance(
        &mut self,
        advance: Advance<M::Spec>,
        demand: Option<&Demand<SpecInput<M, C>>>,
        mut before_step: impl FnMut(&Self),
    ) {
        match advance {
            Advance::Steps(count) => {
                for input in (0..count as usize).filter_map(|taken| demand?.input_after(taken)) {
                    before_step(self);
                    self.lagging.step(input.clone(), &mut Choices::none());
                }
            }
            Advance::To(state) => {
                before_step(self);
                self.lagging = state;
            }
        }
    }

    /// A frame for each entry. Afterwards `lagging` is the state after the last.
    pub(super) fn develop(&mut self, lookback: usize) -> Vec<Frame> {
        let mut frames = Vec::new();
        while let Some(entry) = self.entries.pop_front() {
            let is_worded = self.action(&self.lagging).is_some();
            let before =
                (entry.mark == Mark::Match && !is_worded).then(|| Before::of(&self.lagging));
            let mut actions = Vec::new();
            self.advance(entry.advance, entry.demand.as_ref(), |this| {
                actions.extend(this.action(&this.lagging));
            });
            let inputs = entry.demand.and_then(|demand| demand.text()).filter(|_| M::NAMES_INPUT);
            frames.push(Frame {
                step: entry.step,
                spec_steps: entry.spec_steps,
                mark: entry.mark,
                rank: entry.rank.text(),
                action: match before {
                    Some(before) => entry.mark.action(inputs, &before.changes(&self.lagging)),
                    None => actions.join("; "),
                },
                drawn: entry.picture.drawn,
                changes: entry.picture.changes,
                stages: entry.picture.stages,
                concrete: entry.picture.signals,
                spec: if self.entries.len() < lookback { signals(&self.lagging) } else { vec![] },
            });
        }
        frames
    }

    /// The frame of a step that failed, after [`develop`](Self::develop). The specification would
    /// have gone to `expected`.
    pub(super) fn failed_frame(
        &mut self,
        lockstep: &Lockstep<M, C>,
        concrete: &C,
        rank: M::Value,
        expected: &M::Spec,
    ) -> Frame {
        let picture = self.picture(concrete, true);
        let before = &self.lagging;
        let inputs = Demand::of_step::<M, C>(concrete, &lockstep.history);
        let unworded = || match inputs.text().filter(|_| M::NAMES_INPUT) {
            None if M::NAMES_INPUT => "no input".into(),
            inputs => Mark::Failed.action(inputs, &Before::of(before).changes(expected)),
        };
        Frame {
            step: lockstep.steps,
            spec_steps: lockstep.spec_steps() + 1,
            mark: Mark::Failed,
            rank: lockstep.rank_at(rank).text(),
            action: self.actions(before, &inputs).unwrap_or_else(unworded),
            drawn: picture.drawn,
            changes: picture.changes,
            stages: picture.stages,
            concrete: picture.signals,
            spec: signals(expected),
        }
    }

    /// The design's words for each step that a `demand` asks of the specification from `before`.
    fn actions(&self, before: &M::Spec, demand: &Demand<SpecInput<M, C>>) -> Option<String> {
        let mut actions = vec![self.action(before)?];
        if !M::Spec::CHOOSES && M::SEVERAL_INPUTS && !before.halted() {
            let mut spec = before.clone();
            for input in demand.inputs().take(demand.steps.end() - 1) {
                spec.step(input.clone(), &mut Choices::none());
                if spec.halted() {
                    break;
                }
                actions.extend(self.action(&spec));
            }
        }
        Some(actions.join("; "))
    }

    fn action(&self, spec: &M::Spec) -> Option<String> {
        let explain = self.explain.as_ref()?;
        panics::catch(|| explain.action(spec))
            .unwrap_or_else(|caught| Some(format!("`Explain::action` panicked: {caught}")))
    }

    fn picture(&mut self, concrete: &C, with_state: bool) -> Picture {
        let drawn = std::mem::take(&mut self.drawn);
        let printed =
            (with_state && C::DRAWS && self.explain.is_none()).then(|| state_text(concrete));
        let earlier = std::mem::replace(&mut self.printed, printed);
        if !with_state {
            return Picture { drawn, ..Picture::default() };
        }
        let texts = earlier.zip(self.printed.as_ref());
        let changes =
            texts.map(|(before, after)| changed_fields(&before, after)).unwrap_or_default();
        let stages = self.explain.as_ref().map(|explain| {
            panics::catch(|| explain.stages(concrete)).unwrap_or_else(|caught| {
                vec![("`Explain::stages` panicked".into(), caught.to_string())]
            })
        });
        Picture { drawn, changes, stages: stages.unwrap_or_default(), signals: signals(concrete) }
    }
}

impl<R: std::fmt::Debug> RankAt<R> {
    fn text(self) -> String {
        match self {
            Self::Ignored => String::new(),
            Self::Value(rank) => format!("{rank:?}"),
            Self::StuttersLeft(count) => count.to_string(),
        }
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable> Lockstep<M, C> {
    fn rank_at(&self, rank: M::Value) -> RankAt<M::Value> {
        match M::MAX_STUTTER {
            _ if !self.options.liveness => RankAt::Ignored,
            Some(bound) => RankAt::StuttersLeft(bound - self.stutters_in_a_row),
            None => RankAt::Value(rank),
        }
    }
}
