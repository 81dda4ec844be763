//! A run in which part of the check could not fail does not look like a pass.

use refine_runtime::{Check, Monitor, Search, SearchError, ViolationKind, machine, refinement_map};

use crate::models::Counter;

/// Counts to `hangs_at` and stays there. It would halt at 10.
#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Hanging {
    count: u32,
    hangs_at: u32,
}

#[machine]
impl Hanging {
    #[step]
    fn tick(&mut self) {
        self.count += u32::from(self.count != self.hangs_at);
    }

    #[halted]
    fn done(&self) -> bool {
        self.count == 10
    }
}

#[refinement_map(Lenient, max_stutter = 1000)]
fn lenient(machine: &Hanging) -> Counter {
    Counter { count: machine.count }
}

fn search(hangs_at: u32) -> Search<'static, Lenient, Hanging> {
    Search::new(Lenient, move |_| Hanging { count: 0, hangs_at }).no_save().ignore_env().cases(2)
}

#[test]
fn a_search_whose_cases_end_within_max_stutter_is_incomplete() {
    let result = search(3).run();
    assert!(matches!(&result, Err(SearchError::Incomplete(why)) if why.contains("max_stutter")));
    assert!(matches!(search(3).steps(1004).run(), Err(SearchError::Found(_))));
    // A case that halts cannot be hiding a hang.
    assert_eq!(search(99).run().unwrap().matches(), 20);
}

#[test]
fn half_a_proof_says_which_half_it_lacks() {
    let said = |search: Search<'_, _, _>| search.exhaust().unwrap().to_string();
    assert!(said(search(3).safety_only()).ends_with("liveness was not checked"));
    assert!(said(search(99).liveness_only()).ends_with("safety was not checked"));
    assert!(!said(search(99)).contains("not checked"));
}

#[test]
fn a_hang_with_no_rank_and_no_limit_is_incomplete_not_endless() {
    let check = || Check::new(Lenient, Hanging { count: 0, hangs_at: 3 }).safety_only();
    let violation = check().run().unwrap_err();
    assert_eq!((violation.kind(), violation.matches()), (ViolationKind::Incomplete, 3));
    assert_eq!(check().steps(3_000_000).run().unwrap().matches(), 3);
}

#[test]
fn a_monitor_that_saw_no_match_is_incomplete() {
    let machine = Hanging { count: 0, hangs_at: 0 };
    for stutters in [0, 5] {
        let mut monitor = Monitor::new(Lenient, &machine).unwrap();
        (0..stutters).for_each(|_| monitor.observe(&machine).unwrap());
        assert_eq!(monitor.finish(&machine).unwrap_err().kind(), ViolationKind::Incomplete);
    }
}
