//! A machine may wait for its environment for as long as that likes, but a wait proves nothing.

use refine_runtime::ViolationKind::{Incomplete, Liveness};
use refine_runtime::stream::{Source, StreamCheck};
use refine_runtime::{Check, Choices, Monitor, Search, SearchError, machine, rank, refinement_map};

use crate::violation;

#[machine]
#[derive(Clone, Debug)]
struct Words {
    read: u8,
}
#[machine]
impl Words {
    #[step]
    fn read(&mut self) {
        self.read = (self.read + 1) % 8
    }
}

/// It raises a request, and then waits until the bus grants it.
#[machine]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Master {
    read: u8,
    is_waiting: bool,
    is_requesting: bool,
    was_refused: bool,
    /// The word for which it forgets to raise its request.
    forgets: Option<u8>,
}
#[machine]
impl Master {
    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        self.was_refused = self.is_waiting && !(self.is_requesting && choices.chance(1, 10));
        if !self.is_waiting {
            (self.is_waiting, self.is_requesting) = (true, self.forgets != Some(self.read));
        } else if !self.was_refused {
            (self.read, self.is_waiting, self.is_requesting) = ((self.read + 1) % 8, false, false);
        }
    }

    #[halted]
    fn never(&self) -> bool {
        false
    }
}

#[refinement_map(Read, waiting = master.was_refused)]
fn read(master: &Master) -> Words {
    Words { read: master.read }
}

#[rank(Read)]
fn is_idle(master: &Master) -> bool {
    !master.is_waiting
}

fn forgetting(word: u8) -> Master {
    Master { forgets: Some(word), ..Master::default() }
}

#[test]
fn wait_states_need_no_bound() {
    let report = Check::new(Read, Master::default()).steps(5000).assert();
    assert!(
        report.waits() > 3000 && report.stutters() - report.waits() <= report.matches() + 1,
        "{report}"
    );
    let proof = Search::new(Read, |_| Master::default()).keep_hashes().assert_exhaustive();
    assert_eq!((proof.states(), proof.waits()), (Some(24), 16));
    assert!(proof.to_string().contains("progress rests on the environment"), "{proof}");
}

#[test]
fn a_run_that_only_waited_is_no_pass() {
    assert_eq!(Check::new(Read, forgetting(0)).steps(9).run().unwrap_err().kind(), Incomplete);
    let search = Search::new(Read, |_| forgetting(0)).steps(9).no_save();
    assert!(matches!(search.run(), Err(SearchError::Incomplete(_))));
}

#[test]
fn nor_is_one_that_ends_in_a_long_wait() {
    for check in [Check::new(Read, forgetting(3)).steps(1000), Check::new(Read, forgetting(3))] {
        assert_eq!(check.run().unwrap_err().kind(), Incomplete);
    }
    let result = Search::new(Read, |_| forgetting(3)).cases(4).no_save().run();
    assert!(
        matches!(&result, Err(SearchError::Incomplete(why)) if why.contains("has waited since")),
        "{result:?}"
    );

    let (mut master, mut choices) = (forgetting(3), Choices::from_seed(0));
    let mut monitor = Monitor::new(Read, &master).unwrap();
    for _ in 0..1000 {
        master.cycle(&mut choices);
        monitor.observe(&master).unwrap();
    }
    assert_eq!(monitor.finish(&master).unwrap_err().kind(), Incomplete);
}

#[test]
fn a_wait_that_no_choice_can_end_is_a_hang() {
    let hang = violation(Search::new(Read, |_| forgetting(3)).exhaust());
    assert_eq!((hang.kind(), hang.step()), (Liveness, 6));
    assert!(hang.to_string().contains("no choices lead to a match"), "{hang}");
}

#[test]
fn a_stream_has_no_waits() {
    let streams = StreamCheck::new(
        Source::concrete(Read, Master::default()),
        Source::spec(Words { read: 0 }),
    );
    assert!(streams.run().unwrap_err().to_string().contains("`waiting`"));
}

#[test]
fn the_same_holds_of_a_lower_layer() {
    #[refinement_map(Same, max_stutter = 0)]
    fn same(master: &Master) -> Master {
        master.clone()
    }

    for check in
        [Check::new((Same, Read), forgetting(0)).steps(9), Check::new((Same, Read), forgetting(3))]
    {
        assert_eq!(check.run().unwrap_err().kind(), Incomplete);
    }
    assert_eq!(violation(Search::new((Same, Read), |_| forgetting(3)).exhaust()).kind(), Liveness);
    let proof = Search::new((Same, Read), |_| Master::default()).assert_exhaustive();
    assert!(proof.to_string().contains("progress rests on the environment"), "{proof}");
}
