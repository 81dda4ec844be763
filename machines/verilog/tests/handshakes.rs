//! The bench passes a right queue, and fails each kind of wrong one.

use std::collections::VecDeque;

use refine_runtime::{Search, SearchError};
use refine_verilog::{Handshakes, InOrder, verilog};

#[verilog(
    top = "queue",
    files = ["tests/rtl/queue.sv"],
    parameters(DEPTH = 3),
    clock = "clk",
    reset = "!rst_n",
    netlist = "tests/rtl/queue.netlist"
)]
struct Queue;

fn cycle(queue: &mut Queue, item: Option<u8>, ready: bool) -> Wires {
    (queue.push, queue.data_in, queue.pop) = (item.is_some(), item.unwrap_or(0), ready);
    let wires = (!queue.full(), (!queue.empty()).then(|| queue.data_out()));
    queue.tick();
    wires
}

#[test]
fn a_queue_is_proved() {
    let bench = Handshakes::new(Queue::new(), cycle).items(|choices| choices.range(0..2));
    let report = Search::new(InOrder, |_| bench.clone().capacity(3).latency(1)).assert_exhaustive();
    assert!(report.states() > Some(100));
}

#[test]
fn a_waveform_has_the_signals_in_their_hierarchy() {
    let bench = Handshakes::new(Queue::new(), cycle).capacity(2);
    let Err(SearchError::Found(found)) = Search::new(InOrder, |_| bench.clone()).no_save().run()
    else {
        panic!("the queue holds three items");
    };
    let mut waveform = Vec::new();
    found.violation().write_vcd(&mut waveform).unwrap();
    let waveform = String::from_utf8(waveform).unwrap();
    let store =
        waveform.split("$scope module store").nth(1).unwrap().split("$upscope").next().unwrap();
    assert!(store.contains(" write ") && store.contains(" tail "), "{waveform}");
}

type Items = VecDeque<u8>;
/// Whether a module is ready, and the result that it offers.
type Wires = (bool, Option<u8>);

/// The first line of the report on a module that is written in Rust.
fn verdict(cycle: fn(&mut Items, Option<u8>, bool) -> Wires) -> String {
    let bench = Handshakes::new(Items::new(), cycle).latency(5);
    match Search::new(InOrder, |_| bench.clone()).cases(20).no_save().run() {
        Ok(_) => "holds".into(),
        Err(error) => error.to_string(),
    }
}

/// Takes an item while it has fewer than two, and gives with `give`.
fn queue(
    items: &mut Items,
    item: Option<u8>,
    ready: bool,
    give: fn(&mut Items) -> Option<u8>,
) -> Wires {
    let wires = (items.len() < 2, ready.then(|| give(items)).flatten());
    items.extend(item.filter(|_| wires.0));
    wires
}

#[test]
fn a_result_that_is_wrong_or_not_due_is_a_safety_violation() {
    assert_eq!(verdict(|items, item, ready| queue(items, item, ready, Items::pop_front)), "holds");
    for report in [
        verdict(|items, item, ready| queue(items, item, ready, Items::pop_back)),
        verdict(|items, item, ready| queue(items, item, ready, |items| items.front().copied())),
        verdict(|items, item, ready| {
            queue(items, item, ready, |items| items.pop_front().or(Some(0)))
        }),
    ] {
        assert!(report.starts_with("safety violation"), "{report}");
    }
}

#[test]
fn a_module_that_swallows_its_items_or_takes_none_fails() {
    assert!(verdict(|_, _, _| (true, None)).contains(" violation at step"));
    assert!(verdict(|_, _, _| (false, None)).starts_with("liveness violation"));
    assert!(
        verdict(|items, item, ready| queue(items, item, ready, |_| None))
            .starts_with("liveness violation")
    );
}

#[test]
fn a_queue_that_keeps_its_last_item_until_another_comes_hangs() {
    let bench = Handshakes::new(Items::new(), |items, item, ready| {
        queue(items, item, ready, |items| (items.len() == 2).then(|| items.remove(0)).flatten())
    });
    let report = Search::new(InOrder, |_| bench.clone()).no_save().run().unwrap_err().to_string();
    assert!(report.starts_with("liveness violation"), "{report}");
}

#[test]
fn a_result_must_be_held_until_it_is_taken() {
    let bench = Handshakes::new(Items::new(), |items, item, ready| {
        let shown = items.front().map(|front| front ^ u8::from(!ready));
        (queue(items, item, ready, Items::pop_front).0, shown)
    });
    let report = Search::new(InOrder, |_| bench.clone()).no_save().run().unwrap_err().to_string();
    assert!(report.contains("withdrew_a_result"), "{report}");
    Search::new(InOrder, |_| bench.clone().allow_withdrawal()).cases(20).assert();
}
