//! Ibex's RTL, with a map and a rank over its own registers.

use refine_riscv::{Input, Spec};
use refine_runtime::{Choices, machine, rank, refinement_map};
use refine_verilog::verilog;

use crate::bus::Bus;

#[verilog(
    top = "ibex_top",
    files = [
        "$IBEX/vendor/lowrisc_ip/ip/prim/rtl/prim_util_pkg.sv",
        "$IBEX/vendor/lowrisc_ip/ip/prim/rtl/prim_secded_pkg.sv",
        "$IBEX/vendor/lowrisc_ip/ip/prim/rtl/prim_ram_1p_pkg.sv",
        "$IBEX/vendor/lowrisc_ip/ip/prim/rtl/prim_mubi_pkg.sv",
        "$IBEX_RTL/ibex_pkg.sv",
        "systems/ibex_cells.sv",
    ],
    libraries = [
        "$IBEX_RTL",
        "$IBEX/vendor/lowrisc_ip/ip/prim/rtl",
        "$IBEX/vendor/lowrisc_ip/ip/prim_generic/rtl",
    ],
    includes = ["$IBEX/vendor/lowrisc_ip/ip/prim/rtl", "$IBEX/vendor/lowrisc_ip/dv/sv/dv_utils"],
    parameters(RegFile = "ibex_pkg::RegFileFPGA"),
    clock = "clk_i",
    reset = "!rst_ni"
)]
struct Ibex;

/// The controller's state once it has booted, and `fetch_enable_i` when it is on.
const DECODE: u8 = 5;
const ENABLED: u8 = 5;

#[machine]
#[derive(Clone, Debug)]
pub struct System {
    ibex: Ibex,
    pub bus: Bus,
    retired: bool,
    was_stalled: bool,
}

#[machine]
impl System {
    pub fn new(start: Spec) -> Self {
        let mut ibex = Ibex::new();
        (ibex.boot_addr_i, ibex.fetch_enable_i) = (start.pc, ENABLED);
        ibex.gen_regfile_fpga.register_file_i.mem = start.regs.clone();
        while ibex.u_ibex_core.id_stage_i.controller_i.ctrl_fsm_cs != DECODE {
            ibex.tick();
        }
        Self { ibex, bus: Bus::new(start), retired: false, was_stalled: false }
    }

    /// Each port grants a request unless it stalls, and answers in the next cycle.
    #[step]
    pub fn cycle(&mut self, choices: &mut Choices) {
        let (pc, count, ibex) = (self.pc(), self.count(), &mut self.ibex);
        let requests = [ibex.instr_req_o(), ibex.data_req_o()];
        let grants = requests.map(|asks| asks && !choices.chance(1, 4));
        [ibex.instr_gnt_i, ibex.data_gnt_i] = grants;
        let words = [ibex.instr_addr_o(), ibex.data_addr_o()].map(|address| self.bus.load(address));
        if ibex.data_gnt_i && ibex.data_we_o() {
            self.bus.store(ibex.data_addr_o(), ibex.data_wdata_o(), ibex.data_be_o());
        }
        ibex.tick();
        [ibex.instr_rvalid_i, ibex.data_rvalid_i] = grants;
        [ibex.instr_rdata_i, ibex.data_rdata_i] = words;

        (self.retired, self.was_stalled) = (self.count() != count, grants != requests);
        if self.retired {
            self.bus.retire(pc);
        }
    }

    /// That of the oldest instruction in the pipeline.
    fn pc(&self) -> u32 {
        let stage = &self.ibex.u_ibex_core.if_stage_i;
        match stage.instr_valid_id_q {
            true => stage.pc_id_o,
            false => stage.gen_prefetch_buffer.prefetch_buffer_i.fifo_i.instr_addr_q << 1,
        }
    }

    fn count(&self) -> u64 {
        self.ibex.u_ibex_core.cs_registers_i.minstret_counter_i.counter_q
    }

    #[halted]
    fn ended(&self) -> bool {
        self.bus.board.ending().is_some()
    }
}

#[refinement_map(Retired, input = it.retired.then(Input::default), waiting = it.was_stalled)]
pub fn retired(it: &System) -> Spec {
    Spec {
        pc: it.pc(),
        regs: it.ibex.gen_regfile_fpga.register_file_i.mem,
        fregs: vec![],
        csrs: it.bus.csrs,
        ram: it.bus.ram,
        board: it.bus.board,
    }
}

/// The stages that the oldest instruction has left, and then the work that is left in this one.
#[rank(Retired)]
fn work_left(it: &System) -> (u8, u8, u8) {
    let core = &it.ibex.u_ibex_core;
    if !core.if_stage_i.instr_valid_id_q {
        let buffer = &core.if_stage_i.gen_prefetch_buffer.prefetch_buffer_i;
        let wanted = buffer.rdata_outstanding_q & !buffer.branch_discard_q;
        let is_stale = buffer.valid_req_q && buffer.discard_req_q;
        let missing = 3 - buffer.fifo_i.valid_q.count_ones() as u8;
        return (2, missing, u8::from(wanted == 0) + u8::from(is_stale));
    }
    let unit = &core.ex_block_i.gen_multdiv_fast.multdiv_i;
    let arithmetic = 9 - unit.md_state_q - unit.gen_mult_fast.mult_state_q;
    // In the order of `ls_fsm_e`. An access ends in `IDLE`, with the answer on its way.
    let access = [0, 3, 2, 1, 1][usize::from(core.load_store_unit_i.ls_fsm_cs)];
    let bits = if unit.md_state_q == 3 { unit.div_counter_q } else { 0 };
    (u8::from(!core.id_stage_i.id_fsm_q), arithmetic + access, bits)
}
