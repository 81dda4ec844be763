//! What a core has around it.

use refine_riscv::{Board, Csrs, Spec};
use refine_runtime::{Mem, machine};

/// A core's memory. A store is held until its instruction retires, so that RAM changes in the same
/// step as the pc. Neither core loads before then.
#[machine]
#[derive(Clone, Debug)]
pub struct Bus {
    pub ram: Mem<u32>,
    /// For each, the address, the data and the bytes that are enabled.
    stores: Vec<(u32, u32, u8)>,
    /// These stay as they were at reset, since no program traps.
    pub csrs: Csrs,
    pub board: Board,
}

impl Bus {
    pub fn new(Spec { ram, csrs, board, .. }: Spec) -> Self {
        Self { ram, stores: Vec::new(), csrs, board }
    }

    fn index(&self, address: u32) -> usize {
        (address.wrapping_sub(self.board.ram_base()) / 4) as usize
    }

    pub fn load(&self, address: u32) -> u32 {
        self.ram.get(self.index(address)).map_or(0, |word| *word)
    }

    pub fn store(&mut self, address: u32, data: u32, enables: u8) {
        self.stores.push((address, data, enables));
    }

    pub fn retire(&mut self, pc: u32) {
        while let Some((address, data, enables)) = self.stores.pop() {
            let mask = u32::from_le_bytes([0, 1, 2, 3].map(|byte| 0xff * (enables >> byte & 1)));
            let index = self.index(address);
            self.ram[index] = self.ram[index] & !mask | data & mask;
            self.board.stored(address + enables.trailing_zeros());
        }
        self.board.completed(pc, &self.csrs, &mut self.ram);
    }
}
