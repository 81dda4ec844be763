//! What each construct of `rtl/features.sv` becomes. The netlists are committed, so this needs only Rust.

use std::collections::HashSet;

use refine_runtime::Choices;
use refine_verilog::{Uint, draw_wide, verilog};

#[verilog(
    top = "features",
    files = ["tests/rtl/features.sv"],
    includes = ["tests/rtl/include"],
    defines(STRIDE = 2),
    parameters(LANES = 3),
    clock = "clk",
    reset = "!rst_n",
    netlist = "tests/rtl/features.netlist"
)]
struct Features;

#[verilog(
    top = "counter",
    files = ["tests/netlist-1/counter.v"],
    clock = "clk",
    reset = "reset",
    netlist = "tests/netlist-1/counter.netlist"
)]
struct Frozen;

#[test]
fn a_packed_struct_crosses_an_interface_into_an_instance() {
    let mut it = Features { enable: true, item: 0x3a7, ..Features::new() };
    assert!(!it.keeper__is_odd());
    it.tick();
    assert_eq!((it.keeper.kept, it.keeper__is_odd()), (0x3a7, true));
}

#[test]
fn a_generate_loop_is_an_array() {
    let mut it = Features::new();
    (0..15).for_each(|_| it.tick());
    assert_eq!(it.lane.map(|lane| lane.count), [30, 31, 0]);
}

#[test]
fn an_asynchronous_reset_holds_its_registers() {
    let mut it = Features::new();
    it.tick();
    it.rst_n = false;
    it.tick();
    assert_eq!(it.lane.map(|lane| lane.count), [0, 1, 2]);
}

#[test]
fn a_memory_is_read_from_its_file() {
    let looked_up = |address| Features { address, ..Features::new() }.looked_up();
    assert_eq!([0, 1, 2, 3].map(looked_up), [0x11, 0x22, 0, 0x44]);
}

#[test]
fn a_wide_sum_carries_and_wraps() {
    let (mut it, mut choices, mut total) = (Features::new(), Choices::from_seed(0), Uint::ZERO);
    for _ in 0..200 {
        it.wide = draw_wide(&mut choices);
        total += it.wide;
        it.tick();
        assert_eq!(it.total(), total);
    }
}

#[test]
fn a_gated_clock_and_a_register_that_nothing_reads_count_when_enabled() {
    let mut it = Features::new();
    for enable in [true, false, false, true] {
        it.enable = enable;
        it.tick();
    }
    assert_eq!((it.gated, it.unread), (2, 7));
}

#[test]
fn only_what_is_undefined_is_drawn() {
    let starts = (0..20).map(|seed| Features::arbitrary(&mut Choices::from_seed(seed)));
    let starts = Vec::from_iter(starts);
    assert!(HashSet::<_>::from_iter(starts.iter().map(|it| it.undefined)).len() > 5);
    assert!(starts.iter().any(|it| it.constants[2] != 0));
    assert!(starts.iter().all(|it| (it.unread, it.lane[2].count, it.constants[3]) == (5, 2, 0x44)));
}

#[test]
#[should_panic = "the assertion at tests/rtl/features.sv:58 failed"]
fn an_assertion_fails_the_test() {
    Features { item: 0xf00, ..Features::new() }.tick();
}

#[test]
fn a_netlist_of_version_1_is_read() {
    let mut it = Frozen { step: 97, ..Frozen::new() };
    (0..2).for_each(|_| it.tick());
    assert_eq!((it.count, it.previous()), (197, 44 ^ 0xff));
}
