//! Every state of a small configuration, with the step rule checked on every transition.

use std::cell::Cell;

use refine_runtime::{Choices, Search, machine, rank, refinement_map};
use stateright::{Checker, Model, Property};

use crate::common::race;
use crate::model::{Action, Buffer, Request, serve};

const CELLS: usize = 4;
const VALUES: u32 = 3;
const DEPTH: usize = 3;

#[machine]
#[derive(Clone, Debug, PartialEq)]
struct Flat {
    loaded: u32,
    memory: [u32; CELLS],
}

#[machine]
impl Flat {
    #[step]
    fn serve(&mut self, request: Request) {
        serve(request, &mut self.loaded, &mut self.memory);
    }
}

#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Buffered {
    buffer: Buffer<DEPTH>,
    memory: [u32; CELLS],
}

const START: Buffered = Buffered { buffer: Buffer::EMPTY, memory: [0; CELLS] };

#[machine]
impl Buffered {
    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        let action = if self.buffer.len == DEPTH || self.buffer.len > 0 && choices.flip() {
            None
        } else if choices.flip() {
            Some(Request::Load(choices.below(CELLS) as u16))
        } else {
            Some(Request::Store(choices.below(CELLS) as u16, choices.range(0..VALUES)))
        };
        self.buffer.perform(action, &mut self.memory);
    }
}

#[refinement_map(Drained, input = system.buffer.last)]
fn drained(system: &Buffered) -> Flat {
    let mut memory = system.memory;
    system.buffer.pending().for_each(|(address, value)| memory[address] = value);
    Flat { loaded: system.buffer.loaded, memory }
}

#[rank(Drained)]
fn stores_left(system: &Buffered) -> usize {
    system.buffer.len
}

/// stateright's properties are of states, so each state says whether the step to it was allowed.
struct Refinement;

impl Model for Refinement {
    type State = (Buffered, bool);
    type Action = Action;

    fn init_states(&self) -> Vec<Self::State> {
        vec![(START, true)]
    }

    fn actions(&self, (system, _): &Self::State, actions: &mut Vec<Action>) {
        if system.buffer.len > 0 {
            actions.push(None);
        }
        for address in (0..CELLS as u16).filter(|_| system.buffer.len < DEPTH) {
            actions.push(Some(Request::Load(address)));
            actions.extend((0..VALUES).map(|value| Some(Request::Store(address, value))));
        }
    }

    fn next_state(&self, (system, _): &Self::State, action: Action) -> Option<Self::State> {
        let (mut next, mut spec) = (system.clone(), drained(system));
        next.buffer.perform(action, &mut next.memory);
        if let Some(request) = action {
            spec.serve(request);
        }
        let allowed =
            drained(&next) == spec && (action.is_some() || next.buffer.len < system.buffer.len);
        Some((next, allowed))
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("refines", |_, (_, allowed): &Self::State| *allowed)]
    }
}

pub fn compare() {
    let (our_states, their_states) = (Cell::new(0), Cell::new(0));
    let [ours, theirs] = race(
        5,
        [
            &mut || {
                our_states.set(Search::new(Drained, |_| START).exhaust().unwrap().states().unwrap())
            },
            &mut || {
                let checker = Refinement.checker().threads(1).spawn_bfs().join();
                checker.assert_properties();
                their_states.set(checker.unique_state_count() as u64);
            },
        ],
    );
    assert_eq!(our_states, their_states, "the two must explore the same model");
    let states = our_states.get() as f64;
    println!("| States | Refine, states a second | stateright | Ratio |\n|---|---|---|---|");
    println!("| {states} | {:.0} | {:.0} | {:.2} |", states / ours, states / theirs, theirs / ours);
}
