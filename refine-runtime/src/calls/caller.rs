//! The system under test as a concrete machine: a step makes one call.

use std::fmt::{self, Debug};
use std::rc::Rc;

use super::mix::{Mix, Share};
use super::model::{Equality, Latest, Modelled, overwrite};
use super::{Method, Operations, Performs};
use crate::Choices;
use crate::checkable::{Checkable, CheckableState};
use crate::engine::Fits;
use crate::hooks::Turn;
use crate::report::brief;

/// A system, with what it takes to draw its calls. It is the concrete machine of a
/// [`Search::operations`](crate::Search::operations).
pub struct Caller<O: Operations<Model>, Model, System> {
    system: System,
    pub(super) start: Model,
    mix: Mix<Model, O::Call>,
    pub(super) state_map: Option<StateMap<Model, System>>,

    pub(super) phase: Phase,
    pub(super) call: Option<Rc<O::Call>>,
    pub(super) result: Latest<O, Model>,
    reads_state: bool,
    /// The system's state, if it was read after the latest call.
    pub(super) state: Option<Model>,
    /// The calls that were made while a report was gathered.
    pub(super) log: Vec<Logged>,
    is_logging: bool,
}

pub(super) struct StateMap<Model, System> {
    pub(super) read: fn(&System) -> Model,
    pub(super) equality: Equality<Model>,
    pub(super) period: u64,
}

/// How far the latest step has come, so that a panic can be placed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Drawing,
    Calling,
    ReadingState,
    Done,
    /// No method could be called, which ends the case.
    Exhausted,
}

pub(super) struct Logged {
    pub(super) call: String,
    pub(super) source: String,
    pub(super) result: Option<String>,
}

impl<O: Operations<Model>, Model, System> Caller<O, Model, System> {
    /// The system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The model as it was at the start of the case.
    pub fn start_model(&self) -> &Model {
        &self.start
    }

    pub(super) fn new(start: Model, system: System, choices: &mut Choices) -> Self {
        Self {
            system,
            start,
            mix: Mix::draw(O::methods(), choices),
            state_map: None,
            phase: Phase::Done,
            call: None,
            result: Latest(None),
            reads_state: false,
            state: None,
            log: Vec::new(),
            is_logging: false,
        }
    }

    /// How often each method was called.
    pub(super) fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.mix.shares.iter().map(|share| (share.method.name, share.calls))
    }

    /// Draws the call of step `number`. It must be allowed in every state of the model that `fits`.
    #[inline(always)]
    pub(super) fn draw_call(
        &mut self,
        fits: &Fits<Modelled<O, Model>>,
        Turn { number, is_last, is_reported }: Turn,
        choices: &mut Choices,
    ) {
        let (first, others) = fits.specs();
        let (first, others) = (&first.state, others.map(|other| &other.state));
        (self.phase, self.state, self.is_logging) = (Phase::Drawing, None, is_reported);
        let is_state_unread = self.state_map.is_some() && self.call.is_some() && !self.reads_state;
        // This is a choice, so that shrinking can have the state read sooner.
        self.reads_state = self.state_map.as_ref().is_some_and(|&StateMap { period, .. }| {
            period == 1
                || choices.favouring(1, |_| u64::from(!is_last && number % period != 0)) == 0
        });

        let count = self.mix.shares.len();
        let (mut index, mut is_known_enabled) = self.mix.pick(first, choices);
        for _ in 0..count {
            let Share { method, calls, .. } = &mut self.mix.shares[index];
            if (is_known_enabled || method.weight > 0 && (method.is_enabled)(first))
                && let Some(call) = Self::draw_for_all(method, first, others.clone(), choices)
            {
                overwrite(&mut self.call, call);
                *calls += 1;
                self.phase = Phase::Calling;
                return;
            }
            (index, is_known_enabled) = ((index + 1) % count, false);
        }
        // The case ends early, and may not end with calls whose effect was never compared.
        self.phase = if is_state_unread { Phase::ReadingState } else { Phase::Exhausted };
        (self.call, self.reads_state) = (None, is_state_unread);
    }

    /// Draws a call for `first`, and gives it if each of the `others` allows it too.
    #[inline]
    fn draw_for_all<'a>(
        method: &Method<Model, O::Call>,
        first: &Model,
        mut others: impl Iterator<Item = &'a Model> + Clone,
        choices: &mut Choices,
    ) -> Option<O::Call>
    where
        Model: 'a,
    {
        if !method.has_function_of_model || others.clone().next().is_none() {
            return (method.draw)(first, choices)
                .filter(|call| others.all(|other| O::allows(other, call)));
        }
        // Nothing says what such a function may give, but for what the same choices make it give.
        let (call, values) = choices.noting_values(|choices| (method.draw)(first, choices));
        let source = |call: &O::Call| O::spell(call).source("", &[]);
        let wanted = source(call.as_ref()?);
        let draws_it = |other: &Model| {
            (method.is_enabled)(other)
                && (method.draw)(other, &mut Choices::from_values(values.iter().copied()))
                    .is_some_and(|call| source(&call) == wanted)
        };
        call.filter(|_| others.all(draws_it))
    }
}

/// The system need not be `Debug`, so this shows the model that it started beside.
impl<O: Operations<Model>, Model: Debug, System> Debug for Caller<O, Model, System> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.start.fmt(f)
    }
}

impl<O: Operations<Model>, Model: Debug, System> CheckableState for Caller<O, Model, System> {
    type History = ();

    fn new_history(&self) {}

    fn note_history(&self, (): &mut (), _: bool) {}

    fn commit_history(&self, (): &mut (), _: bool) {}

    fn equal_histories((): &(), (): &()) -> Option<bool> {
        Some(true)
    }

    fn clear_option(&mut self, _: &str) -> bool {
        false
    }
}

impl<O: Performs<Model, System>, Model: Debug, System> Checkable for Caller<O, Model, System> {
    type Input = ();

    const DRAWS: bool = true;
    const CAN_HALT: bool = true;

    #[inline(always)]
    fn take_step(&mut self, (): (), choices: &mut Choices) {
        if self.phase == Phase::Exhausted {
            return;
        }
        if let Some(call) = &self.call {
            if self.is_logging {
                let spelling = O::spell(call);
                let source = spelling.source(O::TRAIT_NAME, &choices.rest_of_step());
                self.log.push(Logged { call: spelling.text(), source, result: None });
            }
            overwrite(&mut self.result.0, O::perform(&mut self.system, call, choices));
            if let Some(logged) = self.log.last_mut() {
                logged.result = Some(brief(&self.result));
            }
        }
        if let Some(map) = self.state_map.as_ref().filter(|_| self.reads_state) {
            self.phase = Phase::ReadingState;
            self.state = Some((map.read)(&self.system));
        }
        self.phase = Phase::Done;
    }

    #[inline]
    fn has_halted(&self) -> bool {
        self.phase == Phase::Exhausted
    }
}
