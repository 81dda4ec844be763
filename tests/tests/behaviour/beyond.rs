//! Beyond one deterministic step for one: choices, inputs, skipping, a specification that stutters,
//! and composition.

use refine_runtime::ViolationKind::{EarlyHalt, Incomplete, Liveness, Safety};
use refine_runtime::{Check, Choices, Monitor, machine, refinement_map};

use crate::models::*;

#[machine]
#[derive(Clone, Debug)]
struct Dice {
    total: u32,
}

#[machine]
impl Dice {
    #[step]
    fn roll(&mut self, choices: &mut Choices) {
        self.total += choices.range(1..=6) + choices.range(1..=6);
    }
}

#[refinement_map(Rolled, max_stutter = 1)]
fn rolled(script: &Script) -> Dice {
    Dice { total: script.count() }
}

#[test]
fn a_nondeterministic_specification_allows_each_of_its_successors_and_no_other() {
    let run = |states| both_ways!(Check::new(Rolled, script(states)));
    assert_eq!(run(&[(0, 0), (2, 0), (2, 0), (14, 0), (21, 0)]), Ok((3, 1)));
    assert_eq!(run(&[(0, 0), (2, 0), (3, 0)]), Err((Safety, 2)));
    assert_eq!(run(&[(0, 0), (13, 0)]), Err((Safety, 1)));
    assert_eq!(run(&[(0, 0), (0, 0), (0, 0)]), Err((Liveness, 2)));
}

#[test]
fn past_the_bound_on_successors_there_is_no_verdict() {
    let run = |states, bound| both_ways!(Check::new(Rolled, script(states)).max_successors(bound));
    assert_eq!(run(&[(0, 0), (12, 0)], 36), Ok((1, 0)));
    assert_eq!(run(&[(0, 0), (12, 0)], 35), Err((Incomplete, 1)));
    assert_eq!(run(&[(0, 0), (13, 0)], 36), Err((Safety, 1)));
    assert_eq!(run(&[(0, 0), (13, 0)], 35), Err((Incomplete, 1)));
}

#[test]
fn a_seed_decides_a_nondeterministic_run() {
    #[refinement_map(Itself, max_stutter = 0)]
    fn itself(dice: &Dice) -> Dice {
        Dice { total: dice.total }
    }

    let total = |seed| {
        let mut last = 0;
        let check = Check::new(Itself, Dice { total: 0 }).steps(200).seed(seed);
        check.run_watched(u64::MAX, |dice, _| last = dice.total).unwrap();
        last
    };
    assert_eq!(total(1), total(1));
    assert_ne!(total(1), total(2));
}

#[test]
fn a_guess_at_hidden_state_never_gives_a_false_violation() {
    /// Decides in secret how far its next step goes.
    #[machine]
    #[derive(Clone, Debug)]
    struct Secretive {
        count: u32,
        #[internal]
        stride: u32,
    }

    #[machine]
    impl Secretive {
        #[step]
        fn step(&mut self, choices: &mut Choices) {
            self.count += self.stride;
            self.stride = choices.range(1..=2);
        }
    }

    #[refinement_map(Guessed, max_stutter = 0)]
    fn guessed(script: &Script) -> Secretive {
        Secretive { count: script.count(), stride: 1 }
    }

    let allowed = both_ways!(Check::new(Guessed, script(&[(0, 0), (1, 0), (3, 0)])));
    assert!(matches!(allowed, Ok(_) | Err((Incomplete, _))), "{allowed:?}");
    assert!(both_ways!(Check::new(Guessed, script(&[(0, 0), (1, 0), (4, 0)]))).is_err());
}

#[machine]
#[derive(Clone, Debug)]
struct Adder {
    total: u32,
}

#[machine]
impl Adder {
    #[step]
    fn add(&mut self, amount: u8) {
        self.total += u32::from(amount % 10);
    }
}

/// A script's ranks serve as its inputs, with 0 for none.
#[refinement_map(Fed, input = Some(script.rank()).filter(|&amount| amount > 0), max_stutter = 1)]
fn fed(script: &Script) -> Adder {
    Adder { total: script.count() }
}

#[test]
fn a_step_must_answer_its_input_and_without_one_must_stutter() {
    let run = |states| both_ways!(Check::new(Fed, script(states)));
    assert_eq!(run(&[(0, 0), (3, 3), (3, 0), (3, 10), (7, 4)]), Ok((3, 1)));
    assert_eq!(run(&[(0, 0), (4, 3)]), Err((Safety, 1)));
    assert_eq!(run(&[(0, 0), (0, 3)]), Err((Safety, 1)));
    assert_eq!(run(&[(0, 0), (3, 0)]), Err((Safety, 1)));
    assert_eq!(run(&[(0, 0), (0, 0), (0, 0)]), Err((Liveness, 2)));
    assert_says(Check::new(Fed, script(&[(0, 0), (4, 3)])).run().unwrap_err(), &["consumed 3"]);
}

#[test]
fn a_machine_that_takes_inputs_is_checked_by_a_monitor() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Log(Vec<String>);

    #[machine]
    impl Log {
        #[step]
        fn append(&mut self, line: String) {
            self.0.push(line);
        }
    }

    #[machine]
    #[derive(Clone, Debug, Default)]
    struct Text {
        text: String,
        last: Option<String>,
    }

    #[machine]
    impl Text {
        #[step]
        fn append(&mut self, line: String) {
            self.text += &format!("{line}\n");
            self.last = Some(line);
        }
    }

    #[refinement_map(Lines, input = text.last, max_stutter = 0)]
    fn lines(text: &Text) -> Log {
        Log(text.text.lines().map(String::from).collect())
    }

    let mut text = Text::default();
    let mut monitor = Monitor::new(Lines, &text).unwrap();
    let held = ["one", "two", "three\nfour"].map(|line| {
        text.append(line.into());
        monitor.observe(&text).is_ok()
    });
    assert_eq!(held, [true, true, false]);
}

#[refinement_map(Leaping, max_skip = 3, max_stutter = 1)]
fn leaping(script: &Script) -> Counter {
    read(script)
}

#[test]
fn one_step_may_match_up_to_max_skip() {
    let check = || Check::new(Leaping, script(&[(0, 0), (3, 0), (3, 0), (4, 0), (6, 0), (10, 0)]));
    assert_eq!(both_ways!(check()), Err((Safety, 5)));
    for check in [check(), check().compare_in_full()] {
        let report = check.steps(4).record_partition().assert();
        assert_eq!(report.partition().unwrap(), [(0, 0), (1, 3), (3, 4), (4, 6)]);
        assert_eq!((report.matches(), report.spec_steps()), (3, 6));
    }
}

/// Takes three steps to count, and from 5 on never finishes. It halts at 3, a step after counting.
#[machine]
#[derive(Clone, Debug)]
struct Plodder {
    count: u32,
    #[internal]
    work: u8,
}

#[machine]
impl Plodder {
    #[step]
    fn plod(&mut self) {
        match self.work {
            0 => (self.count, self.work) = (self.count + 1, 2),
            _ if self.count < 5 => self.work -= 1,
            _ => {}
        }
    }

    #[halted]
    fn done(&self) -> bool {
        (self.count, self.work) == (3, 1)
    }
}

#[refinement_map(Plodding, spec_rank = |spec| spec.work, max_stutter = 0)]
fn plodding(script: &Script) -> Plodder {
    Plodder { count: script.count(), work: 2 }
}

#[test]
fn a_specification_may_stutter_while_its_own_rank_falls() {
    let check = |states| Check::new(Plodding, script(states));
    assert_eq!(both_ways!(check(&[(1, 0), (2, 0), (3, 0)])), Ok((2, 0)));
    assert_eq!(check(&[(1, 0), (2, 0), (3, 0)]).assert().spec_steps(), 6);
    assert_eq!(both_ways!(check(&[(1, 0), (2, 0)])), Err((EarlyHalt, 1)));
    assert_eq!(both_ways!(check(&[(1, 0), (3, 0)])), Err((Safety, 1)));
    assert_eq!(both_ways!(check(&[(1, 0), (1, 0), (2, 0)])), Err((Liveness, 1)));
    assert_eq!(both_ways!(check(&[(4, 0), (5, 0), (6, 0)])), Err((Liveness, 2)));
    assert!(both_ways!(check(&[(4, 0), (5, 0), (6, 0)]).safety_only()).is_err());
}

/// Goes wrong past 7.
#[refinement_map(Halved, max_stutter = 1)]
fn halved(counter: &Counter) -> Counter {
    Counter { count: if counter.count > 7 { 0 } else { counter.count / 2 } }
}

#[refinement_map(Negated, max_stutter = 0)]
fn negated(counter: &Counter) -> Counter {
    Counter { count: 9 - counter.count }
}

#[test]
fn a_composition_names_the_layer_that_fails() {
    let failure = |violation: refine_runtime::Violation| {
        assert_says(&violation, &[&format!("in layer {}", violation.layer())]);
        (violation.layer().to_owned(), violation.step())
    };
    let two = |states| Check::new((Leaping, Halved), script(states));
    assert_eq!(both_ways!(two(&[(0, 0), (3, 0), (3, 0), (6, 0)])), Ok((2, 1)));
    assert_eq!(failure(two(&[(0, 0), (4, 0)]).run().unwrap_err()), ("Leaping".into(), 1));
    assert_eq!(failure(two(&[(3, 0), (6, 0), (9, 0)]).run().unwrap_err()), ("Halved".into(), 2));
    let three = Check::new((Read, Halved, Negated), script(&[(0, 0), (1, 0), (2, 0)]));
    assert_eq!(failure(three.run().unwrap_err()), ("Negated".into(), 2));
}

#[test]
fn a_layer_does_not_answer_for_a_step_that_the_one_above_never_took() {
    let hangs = || Check::new((Read, Halved), script(&[(7, 0), (7, 0)]));
    assert_eq!(both_ways!(hangs()), Err((Liveness, 1)));
    let leaps = Check::new((Read, Halved), script(&[(7, 0), (20, 0)]));
    assert_eq!(leaps.run().unwrap_err().layer(), "Read");
}

#[test]
fn a_composition_is_no_pass_until_every_layer_has_matched() {
    let check = Check::new((Read, Halved), script(&[(0, 0), (1, 0)]));
    assert_says(panic_message(|| check.assert()), &["nothing was checked in layer 2"]);
}
