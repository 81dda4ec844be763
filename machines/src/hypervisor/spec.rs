//! The specification: every guest on a bare machine of its own. It comes in two layouts.

use std::mem;

use refine_runtime::{Mem, machine};

use super::Config;
use super::bare::{Memory, Turn};
use super::isa::Cpu;

// ANCHOR: dedicated
/// The guests take turns. Without `current`, a hypervisor could preempt them and still refine this.
#[machine]
#[derive(Clone, Debug)]
pub struct Dedicated {
    pub current: usize,
    pub guests: Vec<Bare>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bare {
    pub cpu: Cpu,
    pub memory: Mem<u32>,
}

#[machine]
impl Dedicated {
    #[step]
    #[inline(always)]
    pub fn step(&mut self) {
        let Bare { cpu, memory } = &mut self.guests[self.current];
        if cpu.execute(Memory { first: 0, words: memory.len(), cells: memory }) == Turn::Yields {
            self.current = (self.current + 1) % self.guests.len();
        }
    }
}
// ANCHOR_END: dedicated

impl Dedicated {
    pub fn new(config: &Config) -> Self {
        let bare = |cpu| Bare { cpu, memory: Mem::new(config.guest_words()) };
        Self { current: 0, guests: processors(config).map(bare).collect() }
    }
}

// ANCHOR: guests
/// The same machines, packed so that all but the running processor is in a `Mem`.
#[machine]
#[derive(Clone, Debug)]
pub struct Guests {
    pub current: usize,
    pub running: Cpu,
    /// Each guest's processor, and `None` for the current one's.
    pub sleeping: Mem<Option<Cpu>>,
    /// Each guest's memory, end to end.
    pub memory: Mem<u32>,
    #[internal]
    pub guest_words: usize,
}
// ANCHOR_END: guests

#[machine]
impl Guests {
    pub fn new(config: &Config) -> Self {
        let mut sleeping: Mem<_> = processors(config).map(Some).collect();
        let running = sleeping[0].take().expect("there is a first guest");
        let guest_words = config.guest_words();
        let memory = Mem::new(config.guests() * guest_words);
        Self { current: 0, running, sleeping, memory, guest_words }
    }

    #[step]
    #[inline(always)]
    pub fn step(&mut self) {
        let (first, words) = (self.current * self.guest_words, self.guest_words);
        if self.running.execute(Memory { cells: &mut self.memory, first, words }) == Turn::Yields {
            self.next_turn();
        }
    }

    #[cold]
    fn next_turn(&mut self) {
        let next = (self.current + 1) % self.sleeping.len();
        if let Some(woken) = self.sleeping[next].take() {
            self.sleeping[self.current] = Some(mem::replace(&mut self.running, woken));
            self.current = next;
        }
    }
}

fn processors(config: &Config) -> impl Iterator<Item = Cpu> {
    (0..).zip(config.programs()).map(|(guest, code)| Cpu::switched_on(guest, code))
}
