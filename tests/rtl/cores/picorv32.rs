//! PicoRV32's RTL, with a map and a rank over its own registers.

use refine_riscv::{Input, Spec};
use refine_runtime::{Choices, machine, rank, refinement_map};
use refine_verilog::verilog;

use crate::bus::Bus;

#[verilog(
    top = "picorv32",
    files = ["$PICORV32"],
    parameters(ENABLE_MUL = 1, ENABLE_DIV = 1, COMPRESSED_ISA = 1),
    clock = "clk",
    reset = "!resetn"
)]
struct Pico;

// The values of `cpu_state`.
const FETCH: u8 = 0x40;
const READ_OPERANDS: u8 = 0x20;
const EXECUTE: u8 = 0x08;
const SHIFT: u8 = 0x04;

#[machine]
#[derive(Clone, Debug)]
pub struct System {
    core: Pico,
    pub bus: Bus,
    retired: bool,
    was_stalled: bool,
}

#[machine]
impl System {
    pub fn new(start: Spec) -> Self {
        let mut core = Pico::new();
        (core.reg_pc, core.reg_next_pc, core.cpuregs) = (start.pc, start.pc, start.regs.clone());
        Self { core, bus: Bus::new(start), retired: false, was_stalled: false }
    }

    #[step]
    pub fn cycle(&mut self, choices: &mut Choices) {
        self.retired = self.is_retiring();
        if self.retired {
            self.bus.retire(self.core.reg_pc);
        }
        let core = &mut self.core;
        self.was_stalled = core.mem_valid && choices.chance(1, 4);
        core.mem_ready = core.mem_valid && !self.was_stalled;
        match (core.mem_ready, core.mem_wstrb) {
            (false, _) => {}
            (true, 0) => core.mem_rdata = self.bus.load(core.mem_addr),
            (true, enables) => self.bus.store(core.mem_addr, core.mem_wdata, enables),
        }
        core.tick();
    }

    /// The first cycle of a fetch writes back the instruction before it, and moves the pc.
    fn is_retiring(&self) -> bool {
        let core = &self.core;
        core.cpu_state == FETCH && (core.latched_branch || core.reg_next_pc != core.reg_pc)
    }

    #[halted]
    fn ended(&self) -> bool {
        self.bus.board.ending().is_some()
    }
}

#[refinement_map(Retired, input = it.retired.then(Input::default), waiting = it.was_stalled)]
pub fn retired(it: &System) -> Spec {
    Spec {
        pc: it.core.reg_pc,
        regs: it.core.cpuregs,
        fregs: vec![],
        csrs: it.bus.csrs,
        ram: it.bus.ram,
        board: it.bus.board,
    }
}

/// The states that are left, then the work that is left in this one, then that of the bus.
#[rank(Retired)]
fn work_left(it: &System) -> (u8, u8, u8) {
    let core = &it.core;
    let (states, work) = match core.cpu_state {
        FETCH if it.is_retiring() => (0, 0),
        FETCH if core.decoder_trigger => (3, 0),
        FETCH => (3, 2 - u8::from(core.mem_do_rinst)),
        READ_OPERANDS => (2, arithmetic_left(core)),
        SHIFT => (1, core.reg_sh),
        EXECUTE => (1, u8::from(!core.latched_branch)),
        _ => {
            (1, u8::from(!core.mem_do_rdata && !core.mem_do_wdata) + u8::from(core.mem_do_prefetch))
        }
    };
    let transfers = match core.mem_state {
        // A branch to the middle of a word makes it fetch again.
        1 if core.latched_branch && !core.mem_la_firstword_reg && !core.mem_la_secondword => 4,
        0 => 3,
        1 | 2 => 2 - u8::from(core.mem_la_secondword),
        _ => 0,
    };
    (states, work, transfers)
}

/// The cycles until the multiplier or the divider has answered, at most.
fn arithmetic_left(core: &Pico) -> u8 {
    let (mul, div) = (&core.genblk1.pcpi_mul, &core.genblk2.pcpi_div);
    let is_decoded = mul.instr_mul | mul.instr_mulh | mul.instr_mulhsu | mul.instr_mulhu
        || div.instr_div | div.instr_divu | div.instr_rem | div.instr_remu;
    match () {
        () if !core.pcpi_valid => 70,
        () if mul.pcpi_ready || div.pcpi_ready => 0,
        () if mul.mul_finish => 1,
        () if !mul.mul_waiting => 2 + (mul.mul_counter + 1) % 128,
        () if div.running => 33 - div.quotient_msk.leading_zeros() as u8,
        () => 69 - u8::from(is_decoded) - u8::from(mul.pcpi_wait || div.pcpi_wait),
    }
}
