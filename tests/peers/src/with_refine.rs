//! The store buffer's random test, written for Refine.

use refine_runtime::{Choices, Mem, Search, machine, rank, refinement_map};

use crate::model::{Buffer, DEPTH, Request, serve};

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

pub fn test(cells: usize, cases: u64, steps: u64, threads: usize) {
    let start = |_: &mut Choices| Buffered { buffer: Buffer::EMPTY, memory: Mem::new(cells) };
    let search = Search::new(Drained, start).cases(cases).steps(steps).threads(threads);
    assert_eq!(search.no_save().ignore_env().run().unwrap().steps(), cases * steps);
}
