//! Random runs. After every step, both tools know that the whole memory is right, and that a
//! drain shortened the buffer.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};
use proptest_state_machine::{ReferenceStateMachine, StateMachineTest};
use refine_runtime::{Choices, Mem, Search, machine, rank, refinement_map};

use crate::common::race;
use crate::model::{Action, Buffer, Request, serve};

const DEPTH: usize = 4;

#[machine]
#[derive(Clone, Debug)]
struct Flat {
    loaded: u32,
    memory: Mem<u32>,
}

#[machine]
impl Flat {
    #[step]
    fn serve(&mut self, request: Request) {
        serve(request, &mut self.loaded, &mut self.memory);
    }
}

#[machine]
#[derive(Clone, Debug)]
struct Buffered {
    buffer: Buffer<DEPTH>,
    memory: Mem<u32>,
}

#[machine]
impl Buffered {
    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        let action = match choices.below(3) {
            kind if self.buffer.len == DEPTH || kind == 0 && self.buffer.len > 0 => None,
            1 => Some(Request::Load(choices.below(self.memory.len()) as u16)),
            _ => Some(Request::Store(choices.below(self.memory.len()) as u16, choices.range(..))),
        };
        self.buffer.perform(action, &mut self.memory);
    }
}

#[refinement_map(Drained, input = system.buffer.last)]
fn drained(system: &Buffered) -> Flat {
    Flat { loaded: system.buffer.loaded, memory: system.memory.overlay(system.buffer.pending()) }
}

#[rank(Drained)]
fn stores_left(system: &Buffered) -> usize {
    system.buffer.len
}

fn with_refine(cells: usize, cases: u64, steps: u64, threads: usize) {
    let start = |_: &mut Choices| Buffered { buffer: Buffer::EMPTY, memory: Mem::new(cells) };
    let search = Search::new(Drained, start).cases(cases).steps(steps).threads(threads);
    assert_eq!(search.no_save().ignore_env().run().unwrap().steps(), cases * steps);
}

/// proptest-state-machine builds its start state with no arguments.
static CELLS: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone, Debug)]
struct Reference {
    loaded: u32,
    memory: Vec<u32>,
    /// Only so that it draws the actions which are possible.
    buffered: usize,
}

impl ReferenceStateMachine for Reference {
    type State = Self;
    type Transition = Action;

    fn init_state() -> BoxedStrategy<Self> {
        Just(Self { loaded: 0, memory: vec![0; CELLS.load(Relaxed)], buffered: 0 }).boxed()
    }

    fn transitions(state: &Self) -> BoxedStrategy<Action> {
        let (buffered, last) = (state.buffered, (state.memory.len() - 1) as u16);
        let action = move |(kind, address, value)| match kind {
            _ if buffered == DEPTH || kind == 0 && buffered > 0 => None,
            1 => Some(Request::Load(address)),
            _ => Some(Request::Store(address, value)),
        };
        (0..3_u8, 0..=last, any::<u32>()).prop_map(action).boxed()
    }

    fn apply(mut state: Self, action: &Action) -> Self {
        match *action {
            Some(request) => {
                serve(request, &mut state.loaded, &mut state.memory);
                state.buffered += usize::from(matches!(request, Request::Store(..)));
            }
            None => state.buffered -= 1,
        }
        state
    }
}

struct UnderTest {
    buffer: Buffer<DEPTH>,
    memory: Vec<u32>,
    /// Kept, so that no step allocates.
    drained: Vec<u32>,
}

impl StateMachineTest for UnderTest {
    type SystemUnderTest = Self;
    type Reference = Reference;

    fn init_test(reference: &Reference) -> Self {
        Self { buffer: Buffer::EMPTY, memory: reference.memory.clone(), drained: Vec::new() }
    }

    fn apply(mut system: Self, reference: &Reference, action: Action) -> Self {
        let len = system.buffer.len;
        system.buffer.perform(action, &mut system.memory);
        system.drained.clone_from(&system.memory);
        system.buffer.pending().for_each(|(address, value)| system.drained[address] = value);
        assert!(system.drained == reference.memory && system.buffer.loaded == reference.loaded);
        assert!(action.is_some() || system.buffer.len < len);
        system
    }
}

fn with_proptest(cells: usize, cases: u64, steps: u64) {
    CELLS.store(cells, Relaxed);
    let config = Config { cases: cases as u32, failure_persistence: None, ..Config::default() };
    let strategy = Reference::sequential_strategy(steps as usize..=steps as usize);
    let test = |(start, actions, seen)| {
        UnderTest::test_sequential(Config::default(), start, actions, seen);
        Ok(())
    };
    TestRunner::new(config).run(&strategy, test).unwrap();
}

pub fn compare() {
    println!("| Cells | Steps a case | Refine, steps a second | proptest-state-machine | Ratio |");
    println!("|---|---|---|---|---|");
    for (cells, steps, their_steps) in
        [(16, 1000, 500_000), (65_536, 1000, 10_000), (65_536, 10_000, 10_000)]
    {
        let our_steps = 5_000_000;
        let [ours, theirs] = race(
            5,
            [&mut || with_refine(cells, our_steps / steps, steps, 1), &mut || {
                with_proptest(cells, their_steps / steps, steps)
            }],
        );
        let (ours, theirs) = (our_steps as f64 / ours, their_steps as f64 / theirs);
        println!("| {cells} | {steps} | {ours:.0} | {theirs:.0} | {:.1} |", ours / theirs);
    }

    let on = |threads| move || with_refine(16, 20_000, 1000, threads);
    let [one, two] = race(7, [&mut on(1), &mut on(2)]);
    println!("\nSearch on two threads / one: {:.2}\n", one / two);
}
