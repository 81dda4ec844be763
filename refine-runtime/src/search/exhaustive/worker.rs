//! Takes every step from some states of the frontier.

use std::hash::Hash;
use std::ops::Range;

use super::Stop;
use super::path::Edge;
use super::visited::{Lookup, Node, Visited};
use crate::checkable::Checkable;
use crate::engine::{Fingerprint, Lockstep, Options, Run, panics};
use crate::{Choices, Rank, RefinementMap};

/// How many of the first states are looked at again after their clones have stepped.
const AUDITED: usize = 256;
/// Successors are looked up this many at a time, so that their cache misses overlap.
const LOOKUPS: usize = 64;

/// What the workers of one batch share.
pub(super) struct Batch<'a, M: RefinementMap<C> + Rank<C>, C: Checkable> {
    pub(super) visited: &'a Visited<M, C>,
    /// The length of the shortest run to each of its states.
    pub(super) depth: u64,
    pub(super) max_steps: Option<u64>,
    pub(super) max_successors: u32,
    pub(super) options: Options,
}

pub(super) struct Successor<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    pub(super) node: Node<M, C>,
    pub(super) hash: u64,
    pub(super) edge: Edge,
}

/// What came of one share of a batch.
pub(super) struct Harvest<M: RefinementMap<C> + Rank<C>, C: Checkable> {
    /// In order. None was known when the batch began, unless the machine may wait.
    pub(super) successors: Vec<Successor<M, C>>,
    pub(super) steps: u64,
    pub(super) matches: u64,
    pub(super) waits: u64,
    pub(super) matched_layers: usize,
    pub(super) merged_unsure: bool,
    /// If the machine may wait, the states in which the run is over or every layer can match.
    pub(super) moving: Vec<u32>,
    /// What ended the share, after those successors.
    pub(super) stop: Option<Stop>,
}

struct Worker<'a, M: RefinementMap<C> + Rank<C>, C: Checkable> {
    batch: &'a Batch<'a, M, C>,
    /// Each step is taken in this, from a state that is copied into it.
    run: Run<M, C>,
    edge: Edge,
    choices: Choices,
    unsorted: Vec<Successor<M, C>>,
    harvest: Harvest<M, C>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()> + Clone + Hash + Eq> Batch<'_, M, C> {
    /// `numbers` is not empty.
    pub(super) fn expand(&self, mut numbers: Range<usize>) -> Harvest<M, C> {
        let first = self.visited.node(numbers.start);
        let lockstep = first.checker.resume(&first.concrete, self.options);
        let mut worker = Worker {
            batch: self,
            run: Run { concrete: first.concrete.clone(), lockstep },
            edge: Edge { from: numbers.start as u32, sequence: 0 },
            choices: Choices::every(),
            unsorted: Vec::new(),
            harvest: Harvest {
                successors: Vec::new(),
                steps: 0,
                matches: 0,
                waits: 0,
                matched_layers: 0,
                merged_unsure: false,
                moving: Vec::new(),
                stop: None,
            },
        };
        let ended = panics::catch(|| numbers.try_for_each(|number| worker.leave_audited(number)));
        let panicked = |caught| {
            let Run { concrete, lockstep } = &mut worker.run;
            Some(Stop::Fault(worker.edge, lockstep.panicked(concrete, &caught).into()))
        };
        worker.harvest.stop = ended.map_or_else(panicked, Result::err);
        worker.drop_known();
        worker.harvest
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()> + Clone + Hash + Eq> Worker<'_, M, C> {
    #[inline]
    fn leave_audited(&mut self, number: usize) -> Result<(), Stop> {
        let visited = self.batch.visited;
        let state = &visited.node(number).concrete;
        let then =
            (number < AUDITED).then(|| (Fingerprint::<M, C>::of(state), visited.hash_alone(state)));
        let left = self.leave(number);
        match then {
            Some((print, hash))
                if !print.maps_like(&Fingerprint::of(state))
                    || hash != visited.hash_alone(state) =>
            {
                Err(Stop::SharedState)
            }
            _ => left,
        }
    }

    fn leave(&mut self, number: usize) -> Result<(), Stop> {
        let Batch { visited, depth, max_steps, max_successors, .. } = *self.batch;
        let node = visited.node(number);
        self.go_to(node);
        if self.run.lockstep.is_over(&self.run.concrete) {
            self.harvest.moving.extend(Lockstep::<M, C>::MAY_WAIT.then_some(number as u32));
            return Ok(());
        }
        if max_steps.is_some_and(|steps| depth >= steps) {
            return Err(Stop::Bound(format!("{depth} steps")));
        }

        let mut is_idle = Lockstep::<M, C>::MAY_GO_STALE;
        for sequence in 0..max_successors {
            self.edge = Edge { from: number as u32, sequence };
            let stepped = self.run.step_once(&mut self.choices, is_idle);
            is_idle = stepped.map_err(|violation| Stop::Fault(self.edge, violation.into()))?;
            self.note_successor();
            self.go_to(node);
            if !self.choices.next_sequence() {
                return if is_idle { self.check_input(number) } else { Ok(()) };
            }
        }
        Err(Stop::too_many_successors(max_successors))
    }

    #[inline]
    fn go_to(&mut self, node: &Node<M, C>) {
        self.run.concrete.clone_from(&node.concrete);
        self.run.lockstep.restore(&node.concrete, &node.checker, self.batch.depth);
    }

    #[inline]
    fn note_successor(&mut self) {
        let Self { run, harvest, edge, .. } = self;
        let matched_layers = run.lockstep.matched_layers();
        harvest.steps += 1;
        harvest.matches += run.lockstep.matches;
        harvest.waits += run.lockstep.waits;
        harvest.matched_layers = harvest.matched_layers.max(matched_layers);
        if Lockstep::<M, C>::MAY_WAIT && matched_layers == Lockstep::<M, C>::LAYERS {
            harvest.moving.push(edge.from);
        }
        let node = Node { concrete: run.concrete.clone(), checker: run.lockstep.checkpoint() };
        self.unsorted.push(Successor { node, hash: self.batch.visited.hash(run), edge: *edge });
        if self.unsorted.len() == LOOKUPS {
            self.drop_known();
        }
    }

    fn drop_known(&mut self) {
        if Lockstep::<M, C>::MAY_WAIT {
            return self.harvest.successors.append(&mut self.unsorted);
        }
        for successor in self.unsorted.drain(..) {
            match self.batch.visited.look_up(successor.hash, &successor.node) {
                Lookup::New => self.harvest.successors.push(successor),
                Lookup::Known(_) => {}
                Lookup::PerhapsKnown(_) => self.harvest.merged_unsure = true,
            }
        }
    }

    /// Every step from this state consumed an input and changed nothing, so that may be stale.
    #[cold]
    fn check_input(&mut self, number: usize) -> Result<(), Stop> {
        let edge = Edge { from: number as u32, sequence: 0 };
        self.run.idle_and_check_input().map_err(|violation| Stop::Fault(edge, violation.into()))
    }
}
