//! A replicated log on a network that loses, repeats and reorders packets.

use refine_runtime::ViolationKind::{Liveness, Safety};
use refine_runtime::{Choices, Search, machine, rank, refinement_map};

use crate::violation;

const SLOTS: u8 = 3;
/// With this many packets in it, the network takes no more.
const ROOM: usize = 4;

#[machine]
#[derive(Clone, Debug)]
struct Log {
    durable: Vec<Option<u8>>,
}

#[machine]
impl Log {
    #[step]
    fn commit(&mut self) {
        self.durable.push(Some(10 + self.durable.len() as u8))
    }
    #[halted]
    fn done(&self) -> bool {
        self.durable.len() == SLOTS as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Packet {
    Append { to: usize, slot: u8, value: u8 },
    Ack { slot: u8 },
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Bug {
    None,
    StaleAck,
    NoReAck,
}

#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Cluster {
    bug: Bug,
    commit: u8,
    followers: [[Option<u8>; SLOTS as usize]; 2],
    net: Vec<Packet>,
    /// How many more the network may have. With `None` there is no end to them.
    faults: Option<u8>,
    has_erred: bool,
}

#[machine]
impl Cluster {
    fn new(bug: Bug, faults: Option<u8>) -> Self {
        Cluster {
            bug,
            commit: 0,
            followers: Default::default(),
            net: vec![],
            faults,
            has_erred: false,
        }
    }
    fn in_flight(&self) -> bool {
        self.net
            .iter()
            .any(|(Packet::Append { slot, .. } | Packet::Ack { slot })| *slot == self.commit)
    }

    #[step]
    fn act(&mut self, choices: &mut Choices) {
        self.has_erred = false;
        if !self.in_flight() && self.net.len() < ROOM && (self.net.is_empty() || choices.flip()) {
            self.net.extend((0..2).map(|to| Packet::Append {
                to,
                slot: self.commit,
                value: 10 + self.commit,
            }));
        } else {
            let packet = self.net.remove(choices.below(self.net.len()));
            let fault = if self.faults == Some(0) {
                0
            } else {
                choices.below(if self.net.len() < ROOM { 3 } else { 2 })
            };
            self.has_erred = fault > 0;
            self.faults = self.faults.map(|left| left - u8::from(self.has_erred));
            match (fault, packet) {
                (1, _) => {}
                (2, _) => self.net.extend([packet, packet]),
                (_, Packet::Append { to, slot, value }) => {
                    let repeat = self.followers[to][slot as usize].replace(value).is_some();
                    if !(repeat && self.bug == Bug::NoReAck) {
                        self.net.push(Packet::Ack { slot })
                    }
                }
                (_, Packet::Ack { slot }) => {
                    if slot == self.commit || self.bug == Bug::StaleAck {
                        self.commit += 1
                    }
                }
            }
        }
        self.net.sort();
    }
    #[halted]
    fn done(&self) -> bool {
        self.commit == SLOTS
    }
}

#[refinement_map(Survives)]
fn survives(c: &Cluster) -> Log {
    Log {
        durable: (0..c.commit as usize).map(|i| c.followers[0][i].or(c.followers[1][i])).collect(),
    }
}

#[rank(Survives)]
fn work(c: &Cluster) -> (u8, bool, usize) {
    (
        c.faults.unwrap_or(0),
        !c.in_flight(),
        c.net.iter().map(|p| if matches!(p, Packet::Append { .. }) { 2 } else { 1 }).sum(),
    )
}

#[refinement_map(Patient, waiting = c.has_erred)]
fn patient(c: &Cluster) -> Log {
    survives(c)
}

#[rank(Patient)]
fn work_while_fair(c: &Cluster) -> (u8, bool, usize) {
    work(c)
}

#[refinement_map(Bounded, max_stutter = 40)]
fn bounded(c: &Cluster) -> Log {
    survives(c)
}

/// Holds a random search and an exhaustive one to the verdict for each bug.
macro_rules! hold {
    ($map:expr, $faults:expr) => {
        let search =
            |bug| Search::new($map, move |_| Cluster::new(bug, $faults)).no_save().ignore_env();
        search(Bug::None).assert();
        search(Bug::None).assert_exhaustive();
        for (bug, kind) in [(Bug::StaleAck, Safety), (Bug::NoReAck, Liveness)] {
            assert_eq!(
                [search(bug).run(), search(bug).exhaust()].map(|result| violation(result).kind()),
                [kind; 2]
            );
        }
    };
}

#[test]
fn with_a_budget_of_faults_in_the_rank() {
    hold!(Survives, Some(3));
}

#[test]
fn with_a_bound_on_stutters() {
    hold!(Bounded, Some(2));
}

#[test]
fn with_no_end_to_the_faults() {
    hold!(Patient, None);
}

#[test]
fn a_run_that_recovers_does_not_blame_the_rank_and_shows_what_the_network_did() {
    let text = violation(Search::new(Survives, |_| Cluster::new(Bug::NoReAck, Some(3))).exhaust())
        .to_string();
    for phrase in
        ["a hang, or the rank is wrong", "may never move", "choices", "1/2", "6     net = []"]
    {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}
