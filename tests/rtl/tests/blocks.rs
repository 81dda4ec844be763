//! Queues, width converters, an arbiter and a divider, from CVA6's and Ibex's sources.

use refine_runtime::{Choices, Search, machine, rank, refinement_map};
use refine_verilog::{Handshakes, InOrder, Sender, verilog};

/// Declares modules of PULP's `common_cells`.
macro_rules! cells {
    ($($name:ident: $top:tt($($parameters:tt)*);)+) => {$(
        #[verilog(
            top = $top,
            files = ["$CVA6/common/submodules/common_cells/src/cf_math_pkg.sv"],
            libraries = ["$CVA6/common/submodules/common_cells/src"],
            includes = ["$CVA6/common/submodules/common_cells/include"],
            parameters($($parameters)*),
            clock = "clk_i",
            reset = "!rst_ni"
        )]
        struct $name;
    )+};
}

/// Declares modules of OpenTitan's `prim`.
macro_rules! prims {
    ($($name:ident: $top:tt($($parameters:tt)*);)+) => {$(
        #[verilog(
            top = $top,
            files = ["$IBEX/vendor/lowrisc_ip/ip/prim/rtl/prim_util_pkg.sv"],
            libraries = ["$IBEX/vendor/lowrisc_ip/ip/prim/rtl"],
            includes = ["$IBEX/vendor/lowrisc_ip/ip/prim/rtl"],
            parameters($($parameters)*),
            clock = "clk_i",
            reset = "!rst_ni"
        )]
        struct $name;
    )+};
}

cells! {
    Fifo: "fifo_v3"(DEPTH = 3, DATA_WIDTH = 2);
    FallThrough: "stream_fifo"(DEPTH = 3, DATA_WIDTH = 2, FALL_THROUGH = true);
    Spill: "spill_register"();
    Delay: "stream_delay"(StallRandom = true);
    Arbiter: "rr_arb_tree"(NumIn = 5, DataWidth = 1, LockIn = true);
}

prims! {
    SyncFifo: "prim_fifo_sync"(Depth = 3, Width = 2);
    Packer: "prim_packer_fifo"(InW = 8, OutW = 32);
    Unpacker: "prim_packer_fifo"(InW = 32, OutW = 8);
}

#[verilog(
    top = "serdiv",
    files = [
        "$CVA6/core/include/cv64a6_imafdc_sv39_config_pkg.sv",
        "$CVA6/core/include/riscv_pkg.sv",
        "$CVA6/corev_apu/riscv-dbg/src/dm_pkg.sv",
        "$CVA6/core/include/ariane_pkg.sv",
        "$CVA6/common/submodules/common_cells/src/cf_math_pkg.sv",
        "$CVA6/common/submodules/common_cells/src/lzc.sv",
        "$CVA6/core/serdiv.sv",
    ],
    parameters(WIDTH = 8),
    clock = "clk_i",
    reset = "!rst_ni"
)]
struct Divider;

/// The cycle of a module whose six ports have these names.
macro_rules! ports {
    ($valid_in:ident $data_in:ident $ready_out:ident => $valid_out:ident $data_out:ident $ready_in:ident) => {
        |it, item, ready| {
            (it.$valid_in, it.$data_in, it.$ready_in) =
                (item.is_some(), item.unwrap_or_default(), ready);
            let wires = (it.$ready_out(), it.$valid_out().then(|| it.$data_out()));
            it.tick();
            wires
        }
    };
}

macro_rules! prove {
    ($bench:expr) => {{
        let bench = $bench;
        Search::new(InOrder, |_| bench.clone()).no_save().assert_exhaustive();
    }};
}

fn two_bits(choices: &mut Choices) -> u8 {
    choices.range(0..4)
}

#[test]
fn queues_are_proved() {
    let fifo = Handshakes::new(Fifo::new(), |fifo, item, ready| {
        (fifo.push_i, fifo.data_i, fifo.pop_i) = (item.is_some(), item.unwrap_or(0), ready);
        let wires = (!fifo.full_o(), (!fifo.empty_o()).then(|| fifo.data_o()));
        fifo.tick();
        wires
    });
    prove!(fifo.items(two_bits).capacity(3).latency(1));
    let cycle = Handshakes::new(
        FallThrough::new(),
        ports!(valid_i data_i ready_o => valid_o data_o ready_i),
    );
    prove!(cycle.items(two_bits).capacity(3).latency(1));
    let sync = Handshakes::new(
        SyncFifo::new(),
        ports!(wvalid_i wdata_i wready_o => rvalid_o rdata_o rready_i),
    );
    prove!(sync.items(two_bits).capacity(3).latency(1));
    prove!(
        Handshakes::new(Spill::new(), ports!(valid_i data_i ready_o => valid_o data_o ready_i))
            .capacity(2)
    );
}

#[test]
fn a_delay_holds_under_stalls() {
    let bench = Handshakes::new(
        Delay::new(),
        ports!(valid_i payload_i ready_o => valid_o payload_o ready_i),
    );
    Search::new(InOrder, |_| bench.clone().latency(20)).cases(50).no_save().assert();
}

#[test]
fn width_converters_hold_under_stalls() {
    let packer = Handshakes::with_results(
        Packer::new(),
        ports!(wvalid_i wdata_i wready_o => rvalid_o rdata_o rready_i),
        |choices| choices.bits::<u8>(8),
        |bytes| Vec::from_iter(bytes.try_into().map(u32::from_le_bytes)),
    );
    Search::new(InOrder, |_| packer.clone().latency(2)).cases(50).no_save().assert();
    let unpacker = Handshakes::with_results(
        Unpacker::new(),
        ports!(wvalid_i wdata_i wready_o => rvalid_o rdata_o rready_i),
        |choices| choices.bits::<u32>(32),
        |words| words[0].to_le_bytes().into(),
    );
    Search::new(InOrder, |_| unpacker.clone().latency(2)).cases(50).no_save().assert();
}

/// As RISC-V defines `divu`, `div`, `remu` and `rem`.
fn divided((opcode, a, b): (u8, u8, u8)) -> u8 {
    match opcode {
        0 | 1 if b == 0 => u8::MAX,
        _ if b == 0 => a,
        0 => a / b,
        1 => (a as i8).wrapping_div(b as i8) as u8,
        2 => a % b,
        _ => (a as i8).wrapping_rem(b as i8) as u8,
    }
}

#[test]
fn a_default_search_finds_the_wrong_results_of_serdiv() {
    let bench = Handshakes::with_results(
        Divider::new(),
        |it, operation, ready| {
            // It drops its `ready` as soon as `valid` rises, so that is read first.
            (it.in_vld_i, it.out_rdy_i) = (false, ready);
            let is_ready = it.in_rdy_o();
            it.in_vld_i = is_ready && operation.is_some();
            (it.opcode_i, it.op_a_i, it.op_b_i) = operation.unwrap_or_default();
            let wires = (is_ready, it.out_vld_o().then(|| it.res_o()));
            it.tick();
            wires
        },
        |choices| (choices.range(0..4), choices.bits(8), choices.bits(8)),
        |operations| vec![divided(operations[0])],
    );
    let report = Search::new(InOrder, |_| bench.clone()).no_save().run().unwrap_err().to_string();
    println!("{report}");
    assert!(report.contains("safety violation"), "{report}");
}

const CLIENTS: usize = 5;

/// Any one client that asks may be served, but none is passed over more often than its `patience`.
#[machine]
#[derive(Clone, Debug)]
struct Fair {
    grants: u8,
    patience: usize,
    #[internal]
    passed_over: [usize; CLIENTS],
}

#[machine]
impl Fair {
    #[step]
    fn serve(&mut self, (requests, index): (u8, u8)) {
        for (client, count) in self.passed_over.iter_mut().enumerate() {
            let waits = requests >> client & 1 == 1 && client != usize::from(index);
            *count = if waits { *count + 1 } else { 0 };
            assert!(*count <= self.patience, "client {client} starves");
        }
        self.grants = requests & 1 << index;
        assert!(self.grants != 0, "client {index} did not ask");
    }
}

#[machine]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Clients {
    arbiter: Arbiter,
    senders: [Sender<()>; CLIENTS],
    /// Who asked in the latest cycle, and who was named, if the arbiter gave anything.
    served: Option<(u8, u8)>,
    grants: u8,
    patience: usize,
}

#[machine]
impl Clients {
    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        let it = &mut self.arbiter;
        let offers = self.senders.iter_mut().map(|sender| sender.offer(choices, |_| ()).is_some());
        it.req_i = offers.zip(0..).map(|(asks, client)| u8::from(asks) << client).sum();
        it.gnt_i = choices.flip();
        self.served = (it.req_o() && it.gnt_i).then(|| (it.req_i, it.idx_o()));
        // A client that does not ask may see a grant, which means nothing.
        let grants = it.gnt_o() & it.req_i;
        if grants != 0 || self.served.is_some() {
            self.grants = grants;
        }
        self.senders
            .iter_mut()
            .zip(0..)
            .for_each(|(sender, at)| _ = sender.settle(grants >> at & 1 == 1));
        it.tick();
    }
}

#[refinement_map(Served, input = it.served, waiting = it.arbiter.req_i == 0 || !it.arbiter.gnt_i)]
fn served(it: &Clients) -> Fair {
    Fair { grants: it.grants, patience: it.patience, passed_over: [0; CLIENTS] }
}

/// It never idles while a client asks and the receiver is ready.
#[rank(Served)]
fn none(_: &Clients) -> u8 {
    0
}

#[test]
fn an_arbiter_is_proved_fair() {
    let search =
        |patience| Search::new(Served, move |_| Clients { patience, ..Clients::default() });
    // It may serve one client twice running, so four turns are not enough for the four others.
    let report = search(4).no_save().exhaust().unwrap_err().to_string();
    assert!(report.contains("starves"), "{report}");
    search(5).no_save().assert_exhaustive();
}
