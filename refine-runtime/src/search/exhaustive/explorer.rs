//! The loop of an exhaustive search: it hands out batches, and adds what comes of them.

use std::hash::Hash;
use std::ops::Range;
use std::thread;

use super::Stop;
use super::path::Edge;
use super::progress::Progress;
use super::visited::{Lookup, Node, Visited};
use super::worker::{Batch, Harvest, Successor};
use crate::checkable::Checkable;
use crate::engine::{Lockstep, Options, Setup};
use crate::known::Divisible;
use crate::map::SpecInput;
use crate::search::case::{Fault, Tally};
use crate::search::{STACK_BYTES, Search};
use crate::{Choices, Rank, RefinementMap};

/// The states of a batch for each thread: enough to be worth starting it.
const SHARE: usize = 2048;

impl Stop {
    pub(super) fn too_many_successors(limit: u32) -> Self {
        Self::Bound(format!("{limit} successors of one state (`max_states`)"))
    }
}

pub(super) struct Explorer<'s, 'a, M: RefinementMap<C> + Rank<C>, C: Checkable> {
    search: &'s Search<'a, M, C>,
    threads: usize,
    pub(super) options: Options,
    pub(super) visited: Visited<M, C>,
    /// How each state was first reached.
    pub(super) edges: Vec<Edge>,
    /// Kept only if the machine may wait.
    progress: Progress,
    /// Whether two states were taken for one that could not be compared in full.
    pub(super) merged_unsure: bool,
    pub(super) tally: Tally,
}

impl<'s, 'a, M, C> Explorer<'s, 'a, M, C>
where
    M: RefinementMap<C> + Rank<C>,
    C: Checkable<Input = ()> + Clone + Hash + Eq,
{
    pub(super) fn new(search: &'s Search<'a, M, C>, threads: usize) -> Self {
        let (visited, tally) = (Visited::new(search.prefers_hashes), Tally::default());
        Self {
            search,
            threads,
            options: Options { may_lead: false, ..search.options },
            visited,
            edges: Vec::new(),
            progress: Progress::default(),
            merged_unsure: false,
            tally,
        }
    }

    /// A wide choice, such as a whole word, may lead to the same few states for ever.
    fn max_successors(&self) -> u32 {
        self.search.max_states.max(1 << 20)
    }

    pub(super) fn explore(&mut self) -> Result<(), Stop> {
        self.add_start_states()?;
        self.tally.cases = self.visited.len() as u64;
        let mut depth = 0;
        while self.visited.next() < self.visited.len() {
            let level_end = self.visited.len();
            while self.visited.next() < level_end {
                let first = self.visited.next();
                self.leave(first..level_end.min(first + self.threads * SHARE), depth)?;
            }
            depth += 1;
        }
        // States that were merged in doubt may have had a way out.
        if Lockstep::<M, C>::MAY_WAIT
            && self.options.liveness
            && !self.merged_unsure
            && let Some(state) = std::mem::take(&mut self.progress).first_doomed(self.visited.len())
        {
            return Err(Stop::Doomed(self.edges[state]));
        }
        Ok(())
    }

    fn add_start_states(&mut self) -> Result<(), Stop> {
        let (search, mut choices) = (self.search, Choices::every());
        for sequence in 0..self.max_successors() {
            let edge = Edge { from: Edge::START, sequence };
            let mut start = || -> Result<_, Fault> {
                let mut run =
                    Setup::new(self.options, None).start(search.draw_start(&mut choices)?)?;
                run.guarded(|run| run.lockstep.check_halt(&run.concrete))?;
                Ok(run)
            };
            let mut run = start().map_err(|fault| Stop::Fault(edge, fault))?;
            self.options.suspects_input &= run.lockstep.options.suspects_input;
            self.tally.layers = Lockstep::<M, C>::LAYERS;
            let (hash, checker) = (self.visited.hash(&run), run.lockstep.checkpoint());
            let node = Node { concrete: run.concrete, checker };
            self.add(Successor { node, hash, edge })?;
            if !choices.next_sequence() {
                return Ok(());
            }
        }
        Err(Stop::too_many_successors(self.max_successors()))
    }

    fn leave(&mut self, numbers: Range<usize>, depth: u64) -> Result<(), Stop> {
        let batch = Batch {
            visited: &self.visited,
            depth,
            max_steps: self.search.steps,
            max_successors: self.max_successors(),
            options: self.options,
        };
        let harvests = M::__divide(Job { batch, numbers: numbers.clone() });
        self.visited.leave(numbers.len());
        for harvest in harvests {
            self.tally.steps += harvest.steps;
            self.tally.matches += harvest.matches;
            self.tally.matched_layers = self.tally.matched_layers.max(harvest.matched_layers);
            self.tally.waits += harvest.waits;
            self.progress.moving.extend(harvest.moving);
            self.merged_unsure |= harvest.merged_unsure;
            harvest.successors.into_iter().try_for_each(|successor| self.add(successor))?;
            harvest.stop.map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, Successor { node, hash, edge }: Successor<M, C>) -> Result<(), Stop> {
        let number = match self.visited.look_up(hash, &node) {
            Lookup::Known(number) => number,
            Lookup::PerhapsKnown(number) => {
                self.merged_unsure = true;
                number
            }
            Lookup::New if self.visited.len() == self.search.max_states as usize => {
                return Err(Stop::Bound(format!("{} states (`max_states`)", self.visited.len())));
            }
            Lookup::New => {
                let counted = self.search.count_situations(&node.concrete, &mut self.tally);
                counted.map_err(|fault| Stop::Fault(edge, fault))?;
                self.visited.insert(hash, node);
                self.edges.push(edge);
                self.edges.len() as u32 - 1
            }
        };
        if Lockstep::<M, C>::MAY_WAIT && edge.from != Edge::START {
            self.progress.steps.push((number, edge.from));
        }
        Ok(())
    }
}

struct Job<'a, M: RefinementMap<C> + Rank<C>, C: Checkable> {
    batch: Batch<'a, M, C>,
    numbers: Range<usize>,
}

impl<M, C> Divisible<C, C::History, M::Spec, SpecInput<M, C>> for Job<'_, M, C>
where
    M: RefinementMap<C> + Rank<C>,
    C: Checkable<Input = ()> + Clone + Hash + Eq,
{
    type Output = Vec<Harvest<M, C>>;

    fn run_here(self) -> Self::Output {
        vec![self.batch.expand(self.numbers)]
    }

    fn run_on_threads(self) -> Self::Output
    where
        C: Send + Sync,
        C::History: Send + Sync,
        M::Spec: Send + Sync,
        SpecInput<M, C>: Send,
    {
        let Self { batch, numbers } = &self;
        let size = numbers.len().div_ceil(numbers.len().div_ceil(SHARE));
        let mut shares =
            numbers.clone().step_by(size).map(|first| first..numbers.end.min(first + size));
        let own = shares.next().unwrap_or_default();
        thread::scope(|scope| {
            let spawn = |share: Range<usize>| {
                let (builder, numbers) =
                    (thread::Builder::new().stack_size(STACK_BYTES), share.clone());
                builder.spawn_scoped(scope, move || batch.expand(numbers)).map_err(|_| share)
            };
            let workers: Vec<_> = shares.map(spawn).collect();
            let mut harvests = vec![batch.expand(own)];
            harvests.extend(workers.into_iter().map(|worker| match worker {
                Ok(worker) => {
                    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                // If a thread cannot be had, this one does its share.
                Err(share) => batch.expand(share),
            }));
            harvests
        })
    }
}
