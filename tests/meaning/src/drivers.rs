//! Runs a case under each real driver. This is all that is compiled for each combination of options.

use std::fmt::Debug;
use std::hash::Hash;

use refine_runtime::{
    Check, Choices, Machine, Monitor, Rank, RefinementMap, Report, Search, SearchError,
    SearchReport, Violation,
};

use crate::table::Tables;

/// What a concrete machine carries beside its state.
#[derive(Clone, Copy, Debug)]
pub struct Extras {
    /// Multiplies the states, so that an exhaustive search has work for two threads.
    pub noise: u16,
    /// The steps that it has left. This cuts short the long run that follows a liveness violation.
    pub fuel: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Driver {
    Check { in_full: bool },
    Monitor,
    Search { threads: usize, cases: u64, max_shrinks: u64 },
    Exhaust { threads: usize, noise: u16, max_states: u64 },
}

#[derive(Debug)]
pub enum Answer {
    Holds { steps: u64 },
    Incomplete(String),
    Fails(Violation),
}

/// Runs a driver with a seed, for so many steps.
pub type Run<'a> = &'a dyn Fn(Driver, &Tables, u64, u64) -> Answer;

pub fn run<M, C>(
    map: M,
    new: fn(&Tables, Extras) -> C,
) -> impl Fn(Driver, &Tables, u64, u64) -> Answer
where
    M: RefinementMap<C> + Rank<C> + Copy,
    C: Machine<Input = ()> + Hash + Eq,
{
    move |driver, tables, seed, steps| {
        let (liveness, fuel) = (tables.layers[0].checks_liveness, steps as u32 + 30);
        let mut start = new(tables, Extras { noise: 0, fuel });
        macro_rules! set {
            ($driver:expr) => {{
                let driver = $driver.lookback(1).max_successors(1 << 20);
                if liveness { driver } else { driver.safety_only() }
            }};
        }
        let search = |noise: u16, fuel| {
            let start = move |choices: &mut Choices| {
                new(
                    tables,
                    Extras { noise: if noise > 0 { choices.range(0..=noise) } else { 0 }, fuel },
                )
            };
            set!(Search::new(map, start).no_save().ignore_env().seed(seed))
        };
        match driver {
            Driver::Check { in_full } => {
                let check = set!(Check::new(map, start).seed(seed).steps(steps));
                of_run(if in_full { check.compare_in_full() } else { check }.run())
            }
            Driver::Monitor => {
                of_run(set!(Monitor::builder(map)).start(&start).and_then(|mut monitor| {
                    let mut choices = Choices::from_seed(seed);
                    for _ in 0..steps {
                        if !start.halted() {
                            start.step((), &mut choices);
                            monitor.observe(&start)?;
                        }
                    }
                    monitor.finish(&start)
                }))
            }
            Driver::Search { threads, cases, max_shrinks } => of_search(
                search(0, fuel)
                    .steps(steps)
                    .threads(threads)
                    .cases(cases)
                    .max_shrinks(max_shrinks)
                    .run(),
            ),
            Driver::Exhaust { threads, noise, max_states } => {
                of_search(search(noise, fuel).threads(threads).max_states(max_states).exhaust())
            }
        }
    }
}

fn of_run(result: Result<Report, Violation>) -> Answer {
    match result {
        Ok(report) => Answer::Holds { steps: report.steps() },
        Err(violation) if violation.kind() == refine_runtime::ViolationKind::Incomplete => {
            Answer::Incomplete(violation.to_string())
        }
        Err(violation) => Answer::Fails(violation),
    }
}

fn of_search<C: Debug>(result: Result<SearchReport, SearchError<C>>) -> Answer {
    match result {
        Ok(report) => Answer::Holds { steps: report.steps() },
        Err(SearchError::Found(case)) => Answer::Fails(case.violation().clone()),
        Err(SearchError::Incomplete(why)) => Answer::Incomplete(why),
        Err(other) => panic!("{other}"),
    }
}
