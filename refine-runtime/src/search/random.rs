//! Runs the saved cases, then random ones on every core.

use std::io::Write;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use super::case::{Fault, Tally};
use super::environment::Plan;
use super::saved::SavedCase;
use super::{Search, SearchError, SearchReport};
use crate::report::{lens, rerun_command};
use crate::{Choices, Machine, Rank, RefinementMap, ViolationKind};

const MAX_THREADS: usize = 1024;
/// Workers get the stack of a main thread, since states may be large arrays.
const STACK_BYTES: usize = 8 << 20;

/// What one thread found.
#[derive(Default)]
struct Findings {
    tally: Tally,
    /// Each with its case's number.
    faults: Vec<(u64, Fault)>,
}

impl<M: RefinementMap<C> + Rank<C>, C: Machine<Input = ()>> Search<'_, M, C> {
    pub(super) fn run_random(&self) -> Result<SearchReport, SearchError<C>> {
        let (plan, threads) = self.settings().map_err(SearchError::Unusable)?;
        keep_freed_memory();
        let (mut tally, stale) = self.run_saved()?;

        let mut faults = Vec::new();
        for findings in self.run_in_parallel(&plan, threads) {
            tally.add(&findings.tally);
            faults.extend(findings.faults);
        }
        // A real failure outranks a case that reached no verdict.
        let first = faults.into_iter().min_by_key(|(case, fault)| (is_undecided(fault), *case));
        let Some((case, fault)) = first else {
            return self.conclude(&tally).map(|report| SearchReport { stale, ..report });
        };
        Err(self.investigate(fault, Choices::random(plan.seed, case), |found| {
            let (seed, case) = (plan.seed, case + 1);
            found.case = Some(case);
            found.violation.note(format!("found in case {case} of seed {seed}"));
            if self.rerun.is_none() && found.saved_at.is_none() && self.read_environment {
                let prefix =
                    format!("REFINE_SEED={seed} REFINE_CASES={case} REFINE_SHARD={case}/{case} ");
                found.violation.0.rerun = rerun_command(&prefix);
            }
        }))
    }

    fn settings(&self) -> Result<(Plan, usize), String> {
        let plan = if self.read_environment { self.plan.with_environment()? } else { self.plan };
        if !plan.shard.exists() {
            let (number, count) = (plan.shard.number, plan.shard.count);
            return Err(format!("there is no shard {number}/{count}: I/N needs I from 1 to N"));
        }
        let cores = || thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
        match self.threads.unwrap_or_else(cores) {
            threads @ 1..=MAX_THREADS => Ok((plan, threads)),
            threads => Err(format!("a search runs on 1 to {MAX_THREADS} threads, not {threads}")),
        }
    }

    /// Returns what the saved cases add up to, and those that are stale.
    fn run_saved(&self) -> Result<(Tally, Vec<PathBuf>), SearchError<C>> {
        let (mut tally, mut stale) = (Tally::default(), Vec::new());
        let Some(folder) = self.folder() else { return Ok((tally, stale)) };
        for (path, saved) in folder.load().map_err(SearchError::Unusable)? {
            let mut choices = Choices::replay(saved.tape.clone()).recording();
            let result = self.run_case(&mut choices, saved.steps, &mut tally);
            let tape = choices.take_record();
            let is_stale = !saved.asks_the_same_as(&tape) || !self.starts_as_it_did(&saved);
            let warning = format!(
                "the saved case {} is stale: its choices now give another run. It ran all the same; \
                 delete it if it no longer matters",
                path.display()
            );
            match result {
                Ok(()) if is_stale => {
                    // The test harness would swallow `eprintln!` from a test that passes.
                    _ = writeln!(std::io::stderr(), "warning: {warning}");
                    stale.push(path);
                }
                Ok(()) => {}
                Err(Fault::Closure(message)) => {
                    return Err(SearchError::Unusable(format!("{}: {message}", path.display())));
                }
                Err(Fault::Violation(bare)) => {
                    return Err(self.counterexample(&tape, &bare, |found| {
                        let plain = format!("this is the saved case {}", path.display());
                        found.violation.note(if is_stale { warning } else { plain });
                        found.saved_at = Some(path);
                    }));
                }
            }
        }
        Ok((tally, stale))
    }

    fn starts_as_it_did(&self, saved: &SavedCase) -> bool {
        let start = self.draw_start(&mut Choices::replay(saved.tape.clone()));
        start.is_ok_and(|start| lens::digest(&start) == saved.digest)
    }

    /// Cases are handed out in order and none below a failure is skipped, so the lowest failure
    /// is found however the threads interleave.
    fn run_in_parallel(&self, plan: &Plan, threads: usize) -> Vec<Findings> {
        let (next, lowest_failure) = (AtomicU64::new(0), AtomicU64::new(u64::MAX));
        let work = || {
            let mut findings = Findings::default();
            while let Some(case) = plan.case(next.fetch_add(1, Relaxed))
                && case < lowest_failure.load(Relaxed)
            {
                let mut choices = Choices::random(plan.seed, case);
                match self.run_case(&mut choices, self.steps_per_case(), &mut findings.tally) {
                    Ok(()) => {}
                    Err(fault) if !is_undecided(&fault) => {
                        lowest_failure.fetch_min(case, Relaxed);
                        findings.faults.push((case, fault));
                    }
                    Err(fault) if findings.faults.is_empty() => findings.faults.push((case, fault)),
                    Err(_) => {}
                }
            }
            findings
        };
        thread::scope(|scope| {
            // If a thread cannot be had, the others do its share.
            let spawn =
                |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            let workers: Vec<_> = (1..threads).map_while(spawn).collect();
            let mut all = vec![work()];
            for worker in workers {
                all.push(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            all
        })
    }
}

/// Saves each case from faulting in again the pages that the last one freed, which can cost several
/// times its steps. glibc keeps up to twice the largest block that it has seen freed, so it is
/// shown one. The block is never touched.
fn keep_freed_memory() {
    const BLOCK_BYTES: usize = 16 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BLOCK_BYTES)));
}

fn is_undecided(fault: &Fault) -> bool {
    matches!(fault, Fault::Violation(violation) if violation.kind() == ViolationKind::Incomplete)
}
