//! Random cases, shrinking, situations, shards and a fuzzer's bytes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use refine_runtime::{Search, ViolationKind};

use crate::{Adder, Bug, Summed, assert_refused, assert_says, draw, found, search};

#[test]
fn a_seed_gives_the_same_result_on_any_number_of_threads() {
    let passes = |seed, threads| {
        let search = search(Bug::None).situation("waiting", |adder| adder.waited > 0);
        search.seed(seed).threads(threads).run().unwrap()
    };
    let fails = |seed, threads| found(search(Bug::Drops).seed(seed).threads(threads).run());
    for seed in 0..4 {
        for threads in [2, 7] {
            assert_eq!(passes(seed, threads), passes(seed, 1));
            assert_eq!(fails(seed, threads).to_string(), fails(seed, 1).to_string());
        }
    }
    assert_ne!(passes(0, 1), passes(1, 1));
}

#[test]
fn a_failure_shrinks_to_the_least_start_and_the_fewest_choices() {
    for seed in 0..10 {
        let case = found(search(Bug::Drops).seed(seed).run());
        assert_eq!((&case.start().items[..], case.violation().step()), (&[5, 7][..], 2));
        let case = found(search(Bug::Impatient).seed(seed).run());
        assert_eq!((&case.start().items[..], case.violation().step()), (&[1][..], 3), "{seed}");
    }
}

#[test]
fn shrinking_keeps_the_kind() {
    let mut kinds = Vec::new();
    for seed in 0..30 {
        let search = || search(Bug::DropsAndHangs).seed(seed);
        let kind = found(search().max_shrinks(0).run()).violation().kind();
        let least: &[u8] = if kind == ViolationKind::Safety { &[5, 7] } else { &[0] };
        let case = found(search().run());
        assert_eq!((case.violation().kind(), &case.start().items[..]), (kind, least));
        kinds.push(kind);
    }
    assert!(kinds.contains(&ViolationKind::Safety) && kinds.contains(&ViolationKind::Liveness));
}

#[test]
fn the_shards_run_each_case_once() {
    let starts = |shards: u64| {
        let starts = Mutex::new(Vec::new());
        let start = |choices: &mut _| {
            let adder = draw(choices, Bug::None);
            starts.lock().unwrap().push(adder.items.clone());
            adder
        };
        for shard in 1..=shards {
            Search::new(Summed, start)
                .no_save()
                .ignore_env()
                .cases(50)
                .shard(shard, shards)
                .assert();
        }
        let mut starts = starts.into_inner().unwrap();
        starts.sort();
        starts
    };
    assert_eq!(starts(1).len(), 50);
    assert_eq!(starts(3), starts(1));
}

#[test]
fn situations_are_counted_and_can_be_required() {
    let fixed =
        || Search::new(Summed, |_| Adder::new(vec![1, 2], Bug::None)).no_save().ignore_env();
    let search = fixed().cases(10).require("done", Adder::done).situation("late", |a| a.at > 2);
    assert_eq!(Vec::from_iter(search.assert().situations()), [("done", 10), ("late", 0)]);
    assert_refused!(fixed().require("late", |adder| adder.at > 2).run(), Incomplete, "\"late\"");
}

#[test]
fn a_search_that_checked_nothing_is_no_pass() {
    let empty = Search::new(Summed, |_| Adder::new(vec![], Bug::None)).no_save().ignore_env();
    assert_refused!(empty.run(), Incomplete, "nothing was checked");
    assert_refused!(search(Bug::Drops).cases(0).run(), Incomplete, "nothing was checked");
    assert_refused!(search(Bug::Drops).steps(0).run(), Incomplete, "nothing was checked");
    assert_refused!(search(Bug::Drops).cases(2).shard(3, 3).run(), Incomplete, "nothing was");
}

#[test]
fn bad_settings_and_panicking_closures_are_named() {
    assert_refused!(search(Bug::None).shard(0, 3).run(), Unusable, "0/3");
    assert_refused!(search(Bug::None).shard(4, 3).run(), Unusable, "4/3");
    assert_refused!(search(Bug::None).threads(0).run(), Unusable, "threads, not 0");
    let situation = search(Bug::None).situation("odd", |_| panic!("no idea"));
    assert_refused!(situation.run(), Unusable, "\"odd\" panicked: no idea");
    let start = Search::new(Summed, |_| -> Adder { panic!("no start") }).no_save().ignore_env();
    assert_refused!(start.run(), Unusable, "no start");
}

#[test]
fn a_failure_that_does_not_replay_is_hidden_nondeterminism() {
    let draws = AtomicU8::new(0);
    let start = |_: &mut _| {
        let bug = if draws.fetch_add(1, Relaxed) == 0 { Bug::Drops } else { Bug::None };
        Adder::new(vec![5, 7], bug)
    };
    let search = Search::new(Summed, start).no_save().ignore_env().cases(1);
    assert_refused!(search.run(), Unrepeatable, "hidden nondeterminism");
}

#[test]
fn a_fuzzers_bytes_spell_a_case() {
    let inputs = || (0..=255u8).flat_map(|a| (0..10).map(move |b| [255, a, 255, b, a, b]));
    let correct = search(Bug::None);
    inputs().for_each(|bytes| correct.fuzz(&bytes));
    correct.fuzz(&[]);

    let buggy = search(Bug::Drops);
    let crash = |bytes: [u8; 6]| catch_unwind(AssertUnwindSafe(|| buggy.fuzz(&bytes))).err();
    let report: Box<String> = inputs().find_map(crash).unwrap().downcast().unwrap();
    assert_says(report, "items: [5, 7]");
}
