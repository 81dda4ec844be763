//! Skipping: a memory controller that batches requests, and drops a write that the next hides.
//!
//! The state between two such writes never exists in the controller, so no map could show it.

use refine_runtime::{Choices, Mem, machine, rank, refinement_map};

use super::store_buffer::Request;
use crate::mutation::Bugs;

pub const DROPS_THE_YOUNGER: u32 = 1;
pub const IGNORES_THE_ADDRESS: u32 = 2;
pub const LOAD_HIDES_A_STORE: u32 = 3;
pub const LAST_BATCH_WAITS: u32 = 4;

const CELLS: usize = 4;

/// The specification: one request a step.
#[machine]
#[derive(Clone, Debug)]
pub struct InOrder {
    pc: usize,
    loaded: u8,
    memory: Mem<u8>,
    requests: Mem<Request>,
}

#[machine]
impl InOrder {
    #[step]
    fn serve(&mut self) {
        match self.requests[self.pc] {
            Request::Load(address) => self.loaded = self.memory[address],
            Request::Store(address, value) => self.memory[address] = value,
        }
        self.pc += 1;
    }

    #[halted]
    fn done(&self) -> bool {
        self.pc == self.requests.len()
    }
}

/// Buffers up to `K` requests, until a load needs its answer.
#[machine]
#[derive(Clone, Debug)]
pub struct Controller<const K: usize, B: Bugs> {
    pc: usize,
    loaded: u8,
    memory: Mem<u8>,
    requests: Mem<Request>,
    /// A dropped request keeps its slot, so that the length counts the requests taken in.
    buffer: Vec<Option<Request>>,
    bugs: B,
}

#[machine]
impl<const K: usize, B: Bugs> Controller<K, B> {
    pub fn random(choices: &mut Choices, bugs: B) -> Self {
        let requests =
            choices.list(1..=32, |choices| Request::draw(choices, CELLS, u8::MAX)).into();
        Self { pc: 0, loaded: 0, memory: Mem::new(CELLS), requests, buffer: vec![], bugs }
    }

    #[step]
    fn cycle(&mut self) {
        match self.requests.get(self.pc) {
            Some(&request) => {
                self.pc += 1;
                self.enqueue(request);
                if self.buffer.len() > K || matches!(request, Request::Load(_)) {
                    self.drain();
                }
            }
            None if self.bugs.has(LAST_BATCH_WAITS) => {}
            None => self.drain(),
        }
    }

    #[halted]
    fn done(&self) -> bool {
        self.pc == self.requests.len() && self.buffer.is_empty()
    }

    fn enqueue(&mut self, request: Request) {
        let mut slot = Some(request);
        if let Some(last @ &mut Some(older)) = self.buffer.last_mut()
            && (older.address() == request.address() || self.bugs.has(IGNORES_THE_ADDRESS))
            && (matches!(request, Request::Store(..)) || self.bugs.has(LOAD_HIDES_A_STORE))
        {
            *(if self.bugs.has(DROPS_THE_YOUNGER) { &mut slot } else { last }) = None;
        }
        self.buffer.push(slot);
    }

    fn drain(&mut self) {
        for request in self.buffer.drain(..).flatten() {
            match request {
                Request::Load(address) => self.loaded = self.memory[address],
                Request::Store(address, value) => self.memory[address] = value,
            }
        }
    }
}

// ANCHOR: map
#[refinement_map(Coalescing, max_skip = K + 1)]
pub fn served<const K: usize, B: Bugs>(controller: &Controller<K, B>) -> InOrder {
    InOrder {
        pc: controller.pc - controller.buffer.len(),
        loaded: controller.loaded,
        memory: controller.memory,
        requests: controller.requests,
    }
}

#[rank(Coalescing)]
pub fn room<const K: usize, B: Bugs>(controller: &Controller<K, B>) -> usize {
    K - controller.buffer.len()
}
// ANCHOR_END: map
