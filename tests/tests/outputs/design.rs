//! A small pipeline that adds its operands into memory, with a fault on request.

use refine_runtime::{Mem, machine, rank, refinement_map};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Add {
    pub address: usize,
    pub amount: u32,
}

#[machine]
#[derive(Clone, Debug)]
pub struct Adder {
    pub pc: usize,
    pub mem: Mem<u32>,
    pub program: Mem<Add>,
}

#[machine]
impl Adder {
    #[step]
    fn execute(&mut self) {
        let Add { address, amount } = self.program[self.pc];
        self.mem[address] = self.mem[address].wrapping_add(amount);
        self.pc += 1;
    }

    #[halted]
    fn done(&self) -> bool {
        self.pc == self.program.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    NoInterlock,
    StallsForever,
}

#[machine]
#[derive(Clone, Debug)]
pub struct Pipeline {
    pc: usize,
    mem: Mem<u32>,
    program: Mem<Add>,
    pub fetched: Option<Add>,
    pub summed: Option<Add>,
    fault: Fault,
}

impl Pipeline {
    pub fn new(Adder { pc, mem, program }: Adder, fault: Fault) -> Self {
        Self { pc, mem, program, fetched: None, summed: None, fault }
    }

    fn in_flight(&self) -> usize {
        usize::from(self.fetched.is_some()) + usize::from(self.summed.is_some())
    }
}

#[machine]
impl Pipeline {
    #[step]
    fn cycle(&mut self) {
        let hazard = self.fetched.zip(self.summed).is_some_and(|(a, b)| a.address == b.address);
        if hazard && self.fault == Fault::StallsForever {
            return;
        }
        let stall = hazard && self.fault != Fault::NoInterlock;
        let sum = |add: Add| Add { amount: self.mem[add.address].wrapping_add(add.amount), ..add };
        let summed = self.fetched.filter(|_| !stall).map(sum);
        if let Some(Add { address, amount }) = std::mem::replace(&mut self.summed, summed) {
            self.mem[address] = amount;
        }
        if !stall {
            self.fetched = self.program.get(self.pc).copied();
            self.pc += usize::from(self.fetched.is_some());
        }
    }

    #[halted]
    fn drained(&self) -> bool {
        self.pc == self.program.len() && self.in_flight() == 0
    }
}

#[refinement_map(Committed)]
pub fn committed(pipeline: &Pipeline) -> Adder {
    Adder { pc: pipeline.pc - pipeline.in_flight(), mem: pipeline.mem, program: pipeline.program }
}

#[rank(Committed)]
fn cycles_to_commit(pipeline: &Pipeline) -> (bool, bool) {
    (pipeline.summed.is_none(), pipeline.fetched.is_none())
}

/// Adds 1, 2, 3 and so on to these cells of a memory of 1,000.
pub fn adder(addresses: &[usize]) -> Adder {
    let program = addresses.iter().zip(1..).map(|(&address, amount)| Add { address, amount });
    Adder { pc: 0, mem: Mem::new(1000), program: program.collect() }
}
