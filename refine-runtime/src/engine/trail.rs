//! The last steps of a run, kept for its report.

use std::collections::VecDeque;

use super::{Explainer, Lockstep, panics};
use crate::report::{Frame, Mark, Signal, brief, changes, signals};
use crate::{Choices, Machine, Rank, RefinementMap};

/// How the specification moved in one concrete step.
pub(super) enum Advance<S: Machine> {
    Stay,
    /// It took this many steps with this input.
    Step(S::Input, u64),
    Jump(S),
}

struct Entry<R, S: Machine> {
    step: u64,
    spec_steps: u64,
    mark: Mark,
    rank: RankAt<R>,
    advance: Advance<S>,
    film: Film,
}

/// The rank after a step, or what stands in for it.
#[derive(Clone, Copy)]
pub(super) enum RankAt<R> {
    Ignored,
    Value(R),
    StuttersLeft(u64),
}

/// What a frame shows of a concrete state.
#[derive(Default)]
struct Film {
    stages: Vec<(String, String)>,
    signals: Vec<Signal>,
}

/// The specification steps in place, so its earlier states are gone. The trail has a second copy,
/// which lags by the steps in `entries` and catches up when a report needs it.
pub(super) struct Trail<M: RefinementMap<C> + Rank<C>, C: Machine> {
    lagging: M::Spec,
    entries: VecDeque<Entry<M::Value, M::Spec>>,
    pub(super) explain: Explainer<M, C>,
    filmed: bool,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine> Trail<M, C> {
    pub(super) fn start(
        lockstep: &Lockstep<M, C>,
        concrete: &C,
        explain: Explainer<M, C>,
        filmed: bool,
    ) -> Self {
        let entries = VecDeque::with_capacity(lockstep.options.lookback + 1);
        let mut trail = Self { lagging: lockstep.spec.clone(), entries, explain, filmed };
        trail.push(lockstep, concrete, Advance::Stay);
        trail.entries[0].mark = Mark::Start;
        trail
    }

    pub(super) fn push(
        &mut self,
        lockstep: &Lockstep<M, C>,
        concrete: &C,
        advance: Advance<M::Spec>,
    ) {
        if self.entries.len() >= lockstep.options.lookback
            && let Some(oldest) = self.entries.pop_front()
        {
            oldest.advance.apply(&mut self.lagging);
        }
        self.entries.push_back(Entry {
            step: lockstep.steps,
            spec_steps: lockstep.spec_steps(),
            mark: if matches!(advance, Advance::Stay) { Mark::Stutter } else { Mark::Match },
            rank: lockstep.rank_at(lockstep.rank),
            advance,
            film: if self.filmed { self.film(concrete) } else { Film::default() },
        });
    }

    /// A frame for each entry, and the state of the specification after the last.
    pub(super) fn develop(&mut self) -> (Vec<Frame>, &M::Spec) {
        let mut previous = signals(&self.lagging);
        let mut frames = Vec::new();
        while let Some(entry) = self.entries.pop_front() {
            let action = if entry.mark == Mark::Match { self.action() } else { None };
            let input = match &entry.advance {
                Advance::Step(input, _) if M::NAMES_INPUT => Some(brief(input)),
                _ => None,
            };
            entry.advance.apply(&mut self.lagging);
            let spec = signals(&self.lagging);
            frames.push(Frame {
                step: entry.step,
                spec_steps: entry.spec_steps,
                mark: entry.mark,
                rank: entry.rank.text(),
                action: action
                    .unwrap_or_else(|| entry.mark.action(input, &changes(&previous, &spec))),
                stages: entry.film.stages,
                concrete: entry.film.signals,
                spec: spec.clone(),
            });
            previous = spec;
        }
        (frames, &self.lagging)
    }

    /// The frame of a step that failed, after [`develop`](Self::develop). `expected` is the
    /// state that the specification would have reached.
    pub(super) fn failed_frame(
        &self,
        lockstep: &Lockstep<M, C>,
        concrete: &C,
        rank: M::Value,
        expected: &M::Spec,
    ) -> Frame {
        let film = self.film(concrete);
        let spec = signals(expected);
        let input = M::input(concrete, &lockstep.history).filter(|_| M::NAMES_INPUT);
        let input = input.map(|input| brief(&input));
        let action = || match input {
            None if M::NAMES_INPUT => "no input".into(),
            input => Mark::Failed.action(input, &changes(&signals(&self.lagging), &spec)),
        };
        Frame {
            step: lockstep.steps,
            spec_steps: lockstep.spec_steps() + 1,
            mark: Mark::Failed,
            rank: lockstep.rank_at(rank).text(),
            action: self.action().unwrap_or_else(action),
            stages: film.stages,
            concrete: film.signals,
            spec,
        }
    }

    fn action(&self) -> Option<String> {
        let explain = self.explain.as_ref()?;
        panics::catch(|| explain.action(&self.lagging))
            .unwrap_or_else(|caught| Some(format!("`Explain::action` panicked: {caught}")))
    }

    fn film(&self, concrete: &C) -> Film {
        let stages = self.explain.as_ref().map(|explain| {
            panics::catch(|| explain.stages(concrete)).unwrap_or_else(|caught| {
                vec![("`Explain::stages` panicked".into(), caught.to_string())]
            })
        });
        Film { stages: stages.unwrap_or_default(), signals: signals(concrete) }
    }
}

impl<S: Machine> Advance<S> {
    fn apply(self, spec: &mut S) {
        match self {
            Self::Stay => {}
            Self::Step(input, count) => {
                (0..count).for_each(|_| spec.step(input.clone(), &mut Choices::none()));
            }
            Self::Jump(state) => *spec = state,
        }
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

impl<M: RefinementMap<C> + Rank<C>, C: Machine> Lockstep<M, C> {
    fn rank_at(&self, rank: M::Value) -> RankAt<M::Value> {
        match M::MAX_STUTTER {
            _ if !self.options.liveness => RankAt::Ignored,
            Some(bound) => RankAt::StuttersLeft(bound - self.stutters_in_a_row),
            None => RankAt::Value(rank),
        }
    }
}
