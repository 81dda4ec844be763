//! Visits every reachable state, breadth-first.
//!
//! The states of one depth are taken a batch at a time. Threads step their shares of a batch and
//! drop the successors that are known (`worker`). One thread then adds the rest in order
//! (`explorer`), so the result is that of a search on one thread.

mod explorer;
mod path;
mod progress;
mod visited;
mod worker;

use std::hash::Hash;

use self::explorer::Explorer;
use self::path::Edge;
use super::case::Fault;
use super::{Search, SearchError, SearchReport};
use crate::checkable::Checkable;
use crate::engine::{Lockstep, Options, Setup};
use crate::{Rank, RefinementMap};

/// Why a search is no proof.
enum Stop {
    Fault(Edge, Fault),
    /// This step leads to a state from which the machine can only wait.
    Doomed(Edge),
    Bound(String),
    SharedState,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()> + Clone + Hash + Eq> Search<'_, M, C> {
    pub(super) fn run_exhaustive(&self) -> Result<SearchReport, SearchError<C>> {
        let mut explorer = Explorer::new(self, self.thread_count().map_err(SearchError::Unusable)?);
        let result = explorer.explore();
        let states = explorer.visited.len() as u64;
        let tape_through = |edge| path::tape_through(edge, &explorer.edges, &self.start);
        let report = |options, tape: &_, bare: &_| {
            self.counterexample(&Setup::new(options, self.explain.clone()), tape, bare, |found| {
                found.violation.note(format!("no shorter run fails; {states} states were visited"));
            })
        };
        match result {
            Ok(()) if explorer.merged_unsure => Err(SearchError::Incomplete(format!(
                "no violation among {states} states, but this is no proof: histories or \
                 `#[internal]` fields that print alike were taken to be equal. Give their types \
                 `PartialEq`, and a generic map that bound; in a hand-written `State`, give \
                 `same_history`"
            ))),
            Ok(()) => self.conclude(&explorer.tally).map(|report| SearchReport {
                states: Some(states),
                by_hashes: explorer.visited.keeps_hashes(),
                ..report
            }),
            Err(Stop::Bound(bound)) => Err(SearchError::Incomplete(format!(
                "stopped at the bound of {bound}, with no violation among {states} states; this is no proof"
            ))),
            Err(Stop::SharedState) => Err(SearchError::Unusable(
                "a step of a clone changed its original, through a handle such as an `Rc` that the \
                 two share; an exhaustive search needs clones that are independent"
                    .into(),
            )),
            Err(Stop::Fault(_, Fault::Closure(message))) => Err(SearchError::Unusable(message)),
            Err(Stop::Fault(edge, Fault::Violation(bare))) => {
                Err(report(explorer.options, &tape_through(edge), &bare))
            }
            Err(Stop::Doomed(edge)) => {
                let tape = tape_through(edge);
                let bare = Lockstep::<M, C>::doomed_at(tape.lines.len() as u64 - 1);
                Err(report(Options { is_doomed: true, ..explorer.options }, &tape, &bare))
            }
        }
    }
}
