//! Each small design passes, and each of its planted bugs is caught with the right verdict.

use std::fmt::Debug;

use machines::mutation::{Correct, Mutant};
use machines::small::allocator::{self, AnyFreeSlot, NextFit};
use machines::small::cache::{self, Cached, Caching};
use machines::small::controller::{self, Coalescing, Controller};
use machines::small::gcd::{self, Dividing, Results};
use machines::small::key_value::{self, Merging, Store};
use machines::small::stack::{self, Batching, BufferedStack};
use machines::small::store_buffer::{self, Buffering, Shape, Standalone, StandaloneBuffering};
use refine_runtime::ViolationKind::{Liveness, Safety};
use refine_runtime::{
    Check, Choices, Machine, Rank, RefinementMap, Search, SearchError, SearchReport, Violation,
};

fn search<'a, M, C>(map: M, start: impl Fn(&mut Choices) -> C + Sync + 'a) -> Search<'a, M, C>
where
    M: RefinementMap<C> + Rank<C>,
    C: Machine<Input = ()>,
{
    Search::new(map, start).cases(500).steps(200).no_save().ignore_env()
}

#[track_caller]
fn found<C: Debug>(result: Result<SearchReport, SearchError<C>>) -> Violation {
    match result {
        Err(SearchError::Found(counterexample)) => counterexample.violation().clone(),
        other => panic!("nothing found: {other:?}"),
    }
}

#[test]
fn the_stack_machine_skips() {
    search(Batching, |choices| BufferedStack::<1, _>::random(choices, Correct)).assert();
    search(Batching, |choices| BufferedStack::<4, _>::random(choices, Correct)).assert();
    let machine = BufferedStack::<4, _>::random(&mut Choices::from_seed(1), Correct);
    let report = Check::new(Batching, machine).assert();
    assert!(report.halted() && report.spec_steps() > report.matches(), "{report:?}");
}

#[test]
fn the_stack_machines_bugs_are_caught() {
    for (bug, kind) in [
        (stack::DRAINS_BACKWARDS, Safety),
        (stack::TOP_OVERTAKES, Safety),
        (stack::OVERFLOW_IS_LOST, Safety),
        (stack::FULL_BUFFER_WAITS, Liveness),
    ] {
        let start = |choices: &mut Choices| BufferedStack::<4, _>::random(choices, Mutant(bug));
        assert_eq!(found(search(Batching, start).run()).kind(), kind, "bug {bug}");
    }
}

#[test]
fn the_controller_skips() {
    search(Coalescing, |choices| Controller::<1, _>::random(choices, Correct)).assert();
    search(Coalescing, |choices| Controller::<4, _>::random(choices, Correct)).assert();
}

#[test]
fn the_controllers_bugs_are_caught() {
    for (bug, kind) in [
        (controller::DROPS_THE_YOUNGER, Safety),
        (controller::IGNORES_THE_ADDRESS, Safety),
        (controller::LOAD_HIDES_A_STORE, Safety),
        (controller::LAST_BATCH_WAITS, Liveness),
    ] {
        let start = |choices: &mut Choices| Controller::<4, _>::random(choices, Mutant(bug));
        assert_eq!(found(search(Coalescing, start).run()).kind(), kind, "bug {bug}");
    }
}

/// Small enough to visit every state.
const TINY: Shape = Shape { cells: 3, max_value: 1, depth: 2 };

#[test]
fn the_store_buffer_passes_alone_at_any_size() {
    search(StandaloneBuffering, |_| Standalone::new(TINY, Correct)).assert_exhaustive();
    for cells in [1, 16, 65_536] {
        let shape = Shape { cells, max_value: u8::MAX, depth: 4 };
        search(StandaloneBuffering, |_| Standalone::new(shape, Correct)).assert();
    }
}

#[test]
fn the_store_buffers_bugs_are_caught() {
    let shape = Shape { cells: 16, max_value: u8::MAX, depth: 4 };
    for (bug, kind) in [
        (store_buffer::FORWARDS_THE_OLDEST, Safety),
        (store_buffer::DRAINS_THE_YOUNGEST, Safety),
        (store_buffer::DRAINED_STORE_STAYS, Liveness),
    ] {
        let search = search(StandaloneBuffering, |_| Standalone::new(shape, Mutant(bug)));
        assert_eq!(found(search.run()).kind(), kind, "bug {bug}");
    }
}

#[test]
fn the_cache_on_the_store_buffer_is_proved() {
    let report =
        search((Caching, Buffering), |_| Cached::new(TINY, 2, Correct)).assert_exhaustive();
    assert!(report.states() > Some(10_000), "{report}");

    let large = Shape { cells: 64, max_value: u8::MAX, depth: 4 };
    search((Caching, Buffering), |_| Cached::new(large, 8, Correct)).assert();
}

#[test]
fn a_bug_under_the_cache_is_blamed_on_its_layer() {
    // A load needs room in the buffer, and then two older stores to choose from.
    let shape = Shape { depth: 3, ..TINY };
    for (bug, kind, layer) in [
        (store_buffer::FORWARDS_THE_OLDEST, Safety, "Buffering"),
        (store_buffer::DRAINS_THE_YOUNGEST, Safety, "Buffering"),
        (store_buffer::DRAINED_STORE_STAYS, Liveness, "Buffering"),
        (cache::DIRTY_VICTIM_IS_LOST, Safety, "Caching"),
        (cache::WRITE_STAYS_CLEAN, Safety, "Caching"),
        (cache::HIT_IGNORES_THE_TAG, Safety, "Caching"),
        (cache::VICTIM_STAYS_DIRTY, Liveness, "Caching"),
    ] {
        let search = search((Caching, Buffering), |_| Cached::new(shape, 2, Mutant(bug)));
        let violation = found(search.exhaust());
        assert_eq!((violation.kind(), violation.layer()), (kind, layer), "bug {bug}");
    }
}

#[test]
fn the_key_value_store_is_a_map() {
    let report = search(Merging, |_| Store::new(Correct)).assert();
    assert!(report.stutters() > report.steps() / 4, "{report}");
}

#[test]
fn the_key_value_stores_bugs_are_caught() {
    for (bug, kind) in [
        (key_value::GET_SKIPS_THE_FROZEN_TABLE, Safety),
        (key_value::DELETE_LEAVES_NO_TOMBSTONE, Safety),
        (key_value::COMPACTION_DROPS_TOMBSTONES, Safety),
        (key_value::FREEZES_TOO_SOON, Safety),
        (key_value::COMPACTION_STICKS_AT_A_TOMBSTONE, Liveness),
    ] {
        let violation = found(search(Merging, |_| Store::new(Mutant(bug))).run());
        assert_eq!(violation.kind(), kind, "bug {bug}");
    }
}

#[test]
fn division_finds_what_subtraction_does() {
    search(Results, |choices| Dividing::random(choices, Correct)).assert();
    for (bug, kind) in [(gcd::STOPS_AT_REMAINDER_ONE, Safety), (gcd::FORGETS_TO_SWAP, Liveness)] {
        let search = search(Results, |choices| Dividing::random(choices, Mutant(bug)));
        let violation = found(search.run());
        assert_eq!(violation.kind(), kind, "bug {bug}");
    }
}

#[test]
fn next_fit_is_one_way_to_grant_a_free_slot() {
    search(AnyFreeSlot, |_| NextFit::new(Correct)).assert_exhaustive();
    for (bug, kind) in [
        (allocator::GRANTS_A_TAKEN_SLOT, Safety),
        (allocator::FREES_AT_THE_CURSOR, Safety),
        (allocator::CURSOR_NEVER_WRAPS, Liveness),
    ] {
        let violation = found(search(AnyFreeSlot, |_| NextFit::new(Mutant(bug))).exhaust());
        assert_eq!(violation.kind(), kind, "bug {bug}");
    }
}
