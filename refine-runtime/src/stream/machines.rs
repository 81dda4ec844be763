//! Rust machines in the place of streams.

use super::producer::{Next, Producer, Step, Stop, Terms};
use super::record::{Header, Measure};
use super::snapshot::{self, Snapshot};
use super::state::State;
use super::value::Value;
use crate::engine::{Options, panics};
use crate::{Choices, Machine, Observable, Rank, RefinementMap, ViolationKind};

fn guarded<T>(work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
    panics::catch(work)
        .unwrap_or_else(|caught| Err(Stop::Failed(caught.kind(), caught.to_string())))
}

fn choices_for<S: Machine>(seed: u64) -> Choices {
    if S::CHOOSES { Choices::from_seed(seed) } else { Choices::none() }
}

pub(super) struct Concrete<M: RefinementMap<C>, C: Machine> {
    machine: C,
    history: C::History,
    /// The mapped state, from the start on.
    mapped: Option<M::Spec>,
    choices: Choices,
    snapshot: Snapshot,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine<Input = ()>> Concrete<M, C> {
    pub(super) fn new(machine: C) -> Self {
        let (history, snapshot) = (machine.start_history(), Snapshot::default());
        Self { machine, history, mapped: None, choices: Choices::none(), snapshot }
    }

    /// Brings `state` to the map of the machine.
    fn observe(&mut self, state: &mut State) -> Result<Step, Stop> {
        let Self { machine, history, mapped, .. } = self;
        if !mapped.as_mut().is_some_and(|mapped| M::agrees(machine, history, mapped)) {
            let is_first = mapped.is_none();
            let guess = mapped.take().and_then(|old| Self::guess(machine, history, old));
            let now = mapped.insert(guess.unwrap_or_else(|| M::project(machine, history)));
            self.snapshot.update(now, state)?;
            if !is_first && state.changes.is_empty() {
                let cause = "the mapped state changed, and its `Debug` output did not; derive it";
                return Err(Stop::Unusable(cause.into()));
            }
        }
        let rank = M::MAX_STUTTER.is_none().then(|| snapshot::plain(&M::rank(&self.machine)));
        Ok(Step { rank: rank.as_ref().map(Measure::of).transpose()?, note: None })
    }

    /// Building the mapped state copies every memory. Most often a step of the specification
    /// leads to it, and the map can confirm that in place; the result is the same either way.
    fn guess(machine: &C, history: &C::History, mut spec: M::Spec) -> Option<M::Spec> {
        let input = M::input(machine, history).filter(|_| !M::Spec::CHOOSES)?;
        let reaches = || {
            (0..M::MAX_SKIP).any(|_| {
                !spec.halted() && {
                    spec.step(input.clone(), &mut Choices::none());
                    M::agrees(machine, history, &mut spec)
                }
            })
        };
        panics::catch(reaches).unwrap_or(false).then_some(spec)
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine<Input = ()>> Producer for Concrete<M, C> {
    fn start(&mut self, state: &mut State, seed: u64) -> Result<(Terms, Step), Stop> {
        if M::WAITS {
            let cause = "a stream has no waits, so a map with `waiting` cannot be held to one; use `max_stutter`";
            return Err(Stop::Unusable(cause.into()));
        }
        if M::SEVERAL_INPUTS {
            let cause = "a stream takes no inputs, so a map with `inputs` cannot be held to one; use `max_skip`";
            return Err(Stop::Unusable(cause.into()));
        }
        self.choices = choices_for::<C>(seed);
        let header = Header { max_stutter: M::MAX_STUTTER, max_skip: M::MAX_SKIP as u64 };
        let terms = Terms { header, endless: !C::HALTS, hides_state: true, chooses: false };
        guarded(|| Ok((terms, self.observe(state)?)))
    }

    fn step(&mut self, state: &mut State, _goal: Option<&Value>) -> Result<Next, Stop> {
        guarded(|| {
            if self.machine.halted() {
                return Ok(Next::End { halted: true });
            }
            self.machine.before_step(&mut self.history);
            self.choices.begin_step();
            self.machine.step((), &mut self.choices);
            self.machine.after_step(&mut self.history);
            self.observe(state).map(Next::Step)
        })
    }
}

pub(super) struct Spec<S> {
    machine: S,
    choices: Choices,
    snapshot: Snapshot,
}

impl<S: Machine<Input = ()> + Observable> Spec<S> {
    pub(super) fn new(machine: S) -> Self {
        Self { machine, choices: Choices::none(), snapshot: Snapshot::default() }
    }

    /// The successor that is `goal`, or else the one that differs from it least.
    fn nearest_successor(&self, goal: &Value) -> Result<S, Stop> {
        let bound = Options::default().max_successors;
        let mut choices = Choices::every();
        let mut nearest: Option<(usize, S)> = None;
        for _ in 0..bound {
            let mut next = self.machine.clone();
            next.step((), &mut choices);
            let mut distance = 0;
            snapshot::whole(&next).compare(goal, &mut Default::default(), &mut |_| distance += 1);
            let best = nearest.filter(|(best, _)| *best <= distance).unwrap_or((distance, next));
            if distance == 0 || !choices.next_sequence() {
                return Ok(best.1);
            }
            nearest = Some(best);
        }
        let reason = format!("none of the first {bound} successors matches");
        Err(Stop::Failed(ViolationKind::Incomplete, reason))
    }
}

impl<S: Machine<Input = ()> + Observable> Producer for Spec<S> {
    fn start(&mut self, state: &mut State, seed: u64) -> Result<(Terms, Step), Stop> {
        self.choices = choices_for::<S>(seed);
        guarded(|| Ok(self.snapshot.update(&self.machine, state)?))?;
        let terms = Terms {
            header: Header { max_stutter: None, max_skip: 1 },
            endless: !S::HALTS,
            hides_state: !S::INTERNAL.is_empty(),
            chooses: S::CHOOSES,
        };
        Ok((terms, Step::default()))
    }

    fn step(&mut self, state: &mut State, goal: Option<&Value>) -> Result<Next, Stop> {
        guarded(|| {
            if self.machine.halted() {
                return Ok(Next::End { halted: true });
            }
            if let Some(goal) = goal.filter(|_| S::CHOOSES) {
                self.machine = self.nearest_successor(goal)?;
            } else {
                self.choices.begin_step();
                self.machine.step((), &mut self.choices);
            }
            self.snapshot.update(&self.machine, state)?;
            Ok(Next::Step(Step::default()))
        })
    }
}
