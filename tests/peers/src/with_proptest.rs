//! The store buffer's random test, written for proptest-state-machine.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};
use proptest_state_machine::{ReferenceStateMachine, StateMachineTest};

use crate::model::{Action, Buffer, DEPTH, Request, serve};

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

pub fn test(cells: usize, cases: u64, steps: u64) {
    CELLS.store(cells, Relaxed);
    let config = Config { cases: cases as u32, failure_persistence: None, ..Config::default() };
    let strategy = Reference::sequential_strategy(steps as usize..=steps as usize);
    let test = |(start, actions, seen)| {
        UnderTest::test_sequential(Config::default(), start, actions, seen);
        Ok(())
    };
    TestRunner::new(config).run(&strategy, test).unwrap();
}
