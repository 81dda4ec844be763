//! The step rule, and the traps that the paper leaves.

use refine_runtime::ViolationKind::{EarlyHalt, Liveness, Panic, Safety, Start};
use refine_runtime::{Check, Monitor, machine, rank, refinement_map};

use crate::models::*;

#[test]
fn each_step_matches_or_stutters() {
    let check = || Check::new(Read, script(&[(0, 2), (0, 1), (0, 0), (1, 9), (2, 9), (2, 0)]));
    assert_eq!(both_ways!(check()), Ok((2, 3)));
    assert_eq!(both_ways!(check().steps(3)), Ok((1, 2)));
    assert!(check().assert().halted() && !check().steps(3).assert().halted());
}

#[test]
fn a_forbidden_step_is_a_safety_violation_even_if_the_next_undoes_it() {
    assert_eq!(both_ways!(Check::new(Read, script(&[(0, 1), (2, 0)]))), Err((Safety, 1)));
    let undone = script(&[(0, 3), (1, 2), (0, 1), (1, 0)]);
    assert_eq!(both_ways!(Check::new(Read, undone.clone())), Err((Safety, 2)));
}

#[test]
fn a_rank_that_does_not_fall_is_a_hang_or_a_wrong_rank() {
    let level = Check::new(Read, script(&[(0, 7), (0, 4), (0, 4)])).run().unwrap_err();
    assert_eq!((level.kind(), level.step()), (Liveness, 2));
    let rising = Check::new(Read, script(&[(0, 4), (0, 7)])).run().unwrap_err();
    assert_says(rising, &["a hang, or the rank is wrong", "from 4 to 7"]);
}

#[test]
fn ranks_are_compared_from_the_left() {
    #[refinement_map(Digits)]
    fn digits(script: &Script) -> Counter {
        read(script)
    }

    #[rank(Digits)]
    fn tens_then_units(script: &Script) -> (u8, (bool, u128)) {
        (script.rank() / 10, (false, (script.rank() % 10).into()))
    }

    let falls_then_rises = || Check::new(Digits, script(&[(0, 21), (0, 19), (0, 18), (0, 20)]));
    assert_eq!(both_ways!(falls_then_rises()), Err((Liveness, 3)));
}

#[test]
fn max_stutter_counts_the_stutters_in_a_row() {
    #[refinement_map(Patient, max_stutter = 2)]
    fn patient(script: &Script) -> Counter {
        read(script)
    }

    let waits = &[(0, 0), (0, 0), (0, 0), (1, 0), (1, 0), (1, 0), (1, 0)];
    assert_eq!(both_ways!(Check::new(Patient, script(waits)).steps(5)), Ok((1, 4)));
    assert_eq!(both_ways!(Check::new(Patient, script(waits))), Err((Liveness, 6)));
}

#[test]
fn safety_and_liveness_can_each_be_checked_alone() {
    let hangs_then_leaps = || Check::new(Read, script(&[(0, 0), (0, 0), (1, 0), (5, 0)]));
    assert_eq!(both_ways!(hangs_then_leaps().safety_only()), Err((Safety, 3)));
    let leaps_then_hangs = || Check::new(Read, script(&[(0, 0), (5, 1), (5, 0), (6, 0), (6, 0)]));
    assert_eq!(both_ways!(leaps_then_hangs().liveness_only()), Err((Liveness, 4)));
    assert_eq!(both_ways!(leaps_then_hangs().liveness_only().safety_only()), Err((Safety, 1)));
}

#[test]
fn no_steps_means_no_step() {
    assert_eq!(both_ways!(Check::new(Read, script(&[(0, 0), (9, 0)])).steps(0)), Ok((0, 0)));
}

#[test]
fn a_run_with_no_match_is_no_pass() {
    for states in [&[(0, 0)][..], &[(0, 2), (0, 1), (0, 0)]] {
        let message = panic_message(|| Check::new(Read, script(states)).assert());
        assert_says(message, &["nothing was checked"]);
    }
    let hangs = Check::new(Read, script(&[(0, 0), (0, 0)])).safety_only();
    assert_says(panic_message(|| hangs.assert()), &["nothing was checked"]);
}

#[test]
fn the_partition_records_where_blocks_begin_and_only_when_asked() {
    let check = || Check::new(Read, script(&[(0, 1), (0, 0), (1, 0), (2, 1), (2, 0), (3, 0)]));
    let blocks = [(0, 0), (2, 1), (3, 2), (5, 3)];
    assert_eq!(check().record_partition().assert().partition(), Some(&blocks[..]));
    assert_eq!(check().assert().partition(), None);
}

#[test]
fn a_step_that_could_be_either_counts_as_a_stutter() {
    let spins = script(&[(SPIN, 2), (SPIN, 1), (SPIN, 0), (SPIN, 2), (SPIN, 1)]);
    assert_eq!(both_ways!(Check::new(Read, spins.clone())), Ok((1, 3)));
}

#[machine]
#[derive(Clone, Debug)]
struct UpToTwo(u32);

#[machine]
impl UpToTwo {
    #[step]
    fn tick(&mut self) {
        self.0 += 1;
    }

    #[halted]
    fn done(&self) -> bool {
        self.0 == 2
    }
}

#[refinement_map(Finite, max_stutter = 1)]
fn finite(script: &Script) -> UpToTwo {
    UpToTwo(script.count())
}

#[test]
fn both_machines_must_halt_together() {
    let run = |states| both_ways!(Check::new(Finite, script(states)));
    assert_eq!(run(&[(0, 0), (1, 0), (2, 0), (2, 0)]), Ok((2, 1)));
    assert_eq!(run(&[(0, 0), (1, 0)]), Err((EarlyHalt, 1)));
    assert_eq!(run(&[(0, 0)]), Err((EarlyHalt, 0)));
    assert_eq!(run(&[(0, 0), (1, 0), (2, 0), (3, 0)]), Err((Safety, 3)));
    assert_eq!(run(&[(1, 0), (2, 0), (2, 0), (2, 0)]), Err((Liveness, 3)));
    let at_the_bound = || Check::new(Finite, script(&[(0, 0), (1, 0)])).steps(1);
    assert_eq!(both_ways!(at_the_bound()), Err((EarlyHalt, 1)));
}

#[test]
fn a_machine_that_cannot_halt_runs_until_the_specification_does() {
    #[refinement_map(Bounded, max_stutter = 0)]
    fn bounded(counter: &Counter) -> UpToTwo {
        UpToTwo(counter.count)
    }

    assert_eq!(both_ways!(Check::new(Bounded, Counter { count: 0 })), Ok((2, 0)));
}

#[test]
fn a_separate_start_state_catches_a_wrong_loader() {
    let check = |count| Check::new(Read, script(&[(4, 0), (5, 0)])).spec_start(Counter { count });
    assert_eq!(both_ways!(check(4)), Ok((1, 0)));
    let violation = check(3).run().unwrap_err();
    assert_eq!((violation.kind(), violation.step()), (Start, 0));
    let [count] = violation.differences() else { panic!("{violation}") };
    assert_eq!((count.before(), count.expected(), count.actual()), (None, "3", "4"));
}

#[test]
fn a_panic_is_a_violation_with_its_step_and_message() {
    let panics: [(&[_], u64, &str); 5] = [
        (&[(0, 0), (1, 0), (STEP_PANICS, 0)], 2, "the step broke"),
        (&[(0, 0), (MAP_PANICS, 0)], 1, "the map broke"),
        (&[(MAP_PANICS, 0), (0, 0)], 0, "the map broke"),
        (&[(RANK_PANICS - 1, 0), (RANK_PANICS, 0)], 1, "the rank broke"),
        (&[(SPEC_PANICS, 1), (SPEC_PANICS, 0), (0, 0)], 2, "the counter broke"),
    ];
    for (states, step, message) in panics {
        assert_eq!(both_ways!(Check::new(Read, script(states))), Err((Panic, step)));
        assert_says(Check::new(Read, script(states)).run().unwrap_err(), &[message, "models.rs"]);
    }
}

#[test]
fn a_monitor_judges_a_loop_of_the_users_and_its_failure_is_final() {
    let mut machine = script(&[(0, 0), (1, 0), (3, 0), (2, 0)]);
    let mut monitor = Monitor::new(Read, &machine).unwrap();
    let mut failed_at = Vec::new();
    while !machine.done() {
        machine.advance();
        failed_at.push(monitor.observe(&machine).err().map(|violation| violation.step()));
    }
    assert_eq!(failed_at, [None, Some(2), Some(2)]);
    let violation = monitor.finish(&machine).unwrap_err();
    let [count] = violation.differences() else { panic!("{violation}") };
    assert_eq!((count.before(), count.expected(), count.actual()), (Some("1"), "2", "3"));
}

#[test]
fn a_monitor_sees_an_early_halt_and_a_step_that_it_was_not_shown() {
    let mut machine = script(&[(0, 0), (1, 0)]);
    let (mut halts, blind) =
        (Monitor::new(Finite, &machine).unwrap(), Monitor::new(Read, &machine));
    machine.advance();
    assert_eq!(halts.observe(&machine).unwrap_err().kind(), EarlyHalt);
    assert_eq!(blind.unwrap().finish(&machine).unwrap_err().kind(), Safety);
}

#[test]
fn a_watcher_sees_every_nth_state_and_the_last() {
    let mut seen = Vec::new();
    let check = Check::new(Read, script(&[(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (9, 0)]));
    check.run_watched(2, |script, steps| seen.push((steps, script.count()))).unwrap_err();
    assert_eq!(seen, [(2, 2), (4, 4), (5, 9)]);
}
