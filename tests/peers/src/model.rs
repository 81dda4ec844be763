//! A store buffer, as plain Rust that every tool runs.

use std::ops::IndexMut;

/// How many stores the buffer holds in the random tests.
pub const DEPTH: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Request {
    Load(u16),
    Store(u16, u32),
}

/// `None` moves the oldest store to memory.
pub type Action = Option<Request>;

/// The specification's step.
#[inline]
pub fn serve(request: Request, loaded: &mut u32, memory: &mut impl IndexMut<usize, Output = u32>) {
    match request {
        Request::Load(address) => *loaded = memory[address.into()],
        Request::Store(address, value) => memory[address.into()] = value,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Buffer<const N: usize> {
    /// Oldest first. The unused ones are zero.
    stores: [(u16, u32); N],
    pub len: usize,
    pub loaded: u32,
    pub last: Action,
}

impl<const N: usize> Buffer<N> {
    pub const EMPTY: Self = Self { stores: [(0, 0); N], len: 0, loaded: 0, last: None };

    #[inline]
    pub fn pending(&self) -> impl DoubleEndedIterator<Item = (usize, u32)> + Clone {
        self.stores[..self.len].iter().map(|&(address, value)| (address.into(), value))
    }

    #[inline]
    pub fn perform(&mut self, action: Action, memory: &mut impl IndexMut<usize, Output = u32>) {
        match action {
            Some(Request::Load(address)) => {
                let hit = self.pending().rfind(|store| store.0 == usize::from(address));
                self.loaded = hit.map_or_else(|| memory[address.into()], |store| store.1);
            }
            Some(Request::Store(address, value)) => {
                self.stores[self.len] = (address, value);
                self.len += 1;
            }
            None => {
                memory[self.stores[0].0.into()] = self.stores[0].1;
                self.stores = std::array::from_fn(|at| *self.stores.get(at + 1).unwrap_or(&(0, 0)));
                self.len -= 1;
            }
        }
        self.last = action;
    }
}
