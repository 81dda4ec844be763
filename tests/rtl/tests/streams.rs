//! Queues and width converters, from CVA6's and Ibex's sources.

use refine_runtime::{Choices, Search};
use refine_verilog::{Handshakes, InOrder, verilog};

/// Declares modules of PULP's `common_cells`.
macro_rules! cells {
    ($($name:ident: $top:tt($($parameters:tt)*);)+) => {$(
        #[verilog(
            top = $top,
            files = ["$CVA6/common/submodules/common_cells/src/cf_math_pkg.sv"],
            libraries = [
                "$CVA6/common/submodules/common_cells/src",
                "$CVA6/common/submodules/common_cells/src/deprecated",
            ],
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
    Register: "stream_register"();
}

prims! {
    SyncFifo: "prim_fifo_sync"(Depth = 3, Width = 2);
    Packer: "prim_packer_fifo"(InW = 8, OutW = 32);
    Widener: "prim_packer"(InW = 8, OutW = 24);
    Unpacker: "prim_packer_fifo"(InW = 32, OutW = 8);
}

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
fn a_register_is_proved() {
    let cycle =
        Handshakes::new(Register::new(), ports!(valid_i data_i ready_o => valid_o data_o ready_i));
    prove!(cycle.capacity(1));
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
    let widener = Handshakes::with_results(
        Widener { mask_i: 0xff, ..Widener::new() },
        ports!(valid_i data_i ready_o => valid_o data_o ready_i),
        |choices| choices.bits::<u8>(8),
        |bytes| {
            Vec::from_iter(
                bytes.try_into().map(|[a, b, c]: [u8; 3]| u32::from_le_bytes([a, b, c, 0])),
            )
        },
    );
    Search::new(InOrder, |_| widener.clone().latency(2)).cases(50).no_save().assert();
}
