//! Looks for a failing run: at random, through a fuzzer, or through every state.

mod case;
mod environment;
mod exhaustive;
mod folder;
mod investigate;
mod outcome;
mod random;
mod replay;
mod saved;
mod sentry;
mod shrink;

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::num::NonZero;
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use outcome::{Counterexample, SearchError, SearchReport};

use self::environment::{Plan, Shard};
use crate::checkable::Checkable;
use crate::engine::{Explainer, Options, shared_settings};
use crate::{Choices, Rank, RefinementMap};

/// Checks many runs, and shrinks the first that fails.
///
/// A *case* is a start state, drawn from [`Choices`], and the run from it. A seed gives the same
/// result whatever the number of threads.
///
/// A failing case is saved under `refine-cases/` in the crate under test, and runs first from
/// then on. Commit that folder.
///
/// | Variable | Overrides |
/// |---|---|
/// | `REFINE_SEED` | [`seed`](Self::seed) |
/// | `REFINE_CASES` | [`cases`](Self::cases) |
/// | `REFINE_SHARD`, as `I/N` | [`shard`](Self::shard) |
///
/// # Example: finding and shrinking a bug
///
/// ```
/// use refine_runtime::{Search, SearchError, machine, refinement_map};
///
/// #[machine]
/// #[derive(Clone, Debug)]
/// struct Counter { count: u32 }
///
/// #[machine]
/// impl Counter {
///     #[step]
///     fn tick(&mut self) { self.count += 1 }
/// }
///
/// #[machine]
/// #[derive(Clone, Debug)]
/// struct Narrow { count: u8 }
///
/// #[machine]
/// impl Narrow {
///     #[step]
///     fn tick(&mut self) { self.count = self.count.wrapping_add(1) }
/// }
///
/// #[refinement_map(Widen, max_stutter = 0)]
/// fn widen(narrow: &Narrow) -> Counter {
///     Counter { count: narrow.count.into() }
/// }
///
/// let search = Search::new(Widen, |choices| Narrow { count: choices.range(..) });
/// let Err(SearchError::Found(case)) = search.steps(1).cases(5000).no_save().run() else { panic!() };
/// assert_eq!(case.start().count, 255);
/// ```
#[must_use = "a search does nothing until `run`, `assert`, `exhaust` or `fuzz`"]
pub struct Search<'a, M: RefinementMap<C>, C: Checkable> {
    start: Box<dyn Fn(&mut Choices) -> C + Sync + 'a>,
    situations: Vec<Situation<'a, C>>,
    options: Options,
    explain: Explainer<M, C>,
    plan: Plan,
    read_environment: bool,
    steps: Option<u64>,
    threads: Option<usize>,
    max_shrinks: u64,
    max_shrink_time: Duration,
    max_states: u32,
    prefers_hashes: bool,
    save_in: Option<PathBuf>,
    name: String,
    rerun: Option<String>,
}

struct Situation<'a, C> {
    name: String,
    holds: Box<dyn Fn(&C) -> bool + Sync + 'a>,
    required: bool,
}

const MAX_THREADS: usize = 1024;
/// Workers get the stack of a main thread, since states may be large arrays.
const STACK_BYTES: usize = 8 << 20;
/// The length of a random case.
const DEFAULT_STEPS: u64 = 1000;

// Only the methods that run ask for a rank, so that a map without one is a single error.
impl<'a, M: RefinementMap<C>, C: Checkable<Input = ()>> Search<'a, M, C> {
    /// A search through `map`, from the states that `start` draws.
    #[track_caller]
    pub fn new(map: M, start: impl Fn(&mut Choices) -> C + Sync + 'a) -> Self {
        _ = map;
        let file = Path::new(Location::caller().file()).file_stem().unwrap_or_default();
        let owner = match std::thread::current().name() {
            Some("main") | None => file.to_string_lossy().into_owned(),
            Some(test) => test.replace("::", "."),
        };
        Self {
            start: Box::new(start),
            situations: Vec::new(),
            options: Options::default(),
            explain: None,
            plan: Plan { seed: 0, cases: 256, shard: Shard { number: 1, count: 1 } },
            read_environment: true,
            steps: None,
            threads: None,
            max_shrinks: 20_000,
            max_shrink_time: Duration::from_secs(30),
            max_states: 2_000_000,
            prefers_hashes: false,
            save_in: std::env::var_os("CARGO_MANIFEST_DIR")
                .map(|root| Path::new(&root).join("refine-cases")),
            name: format!("{owner}-{}", M::name()),
            rerun: None,
        }
    }

    /// Has `adjust` change each start state after it is drawn.
    pub(crate) fn adjusting_start(mut self, adjust: impl Fn(&mut C) + Sync + 'a) -> Self
    where
        C: 'a,
    {
        let draw = self.start;
        self.start = Box::new(move |choices| {
            let mut start = draw(choices);
            adjust(&mut start);
            start
        });
        self
    }

    /// How many cases to run, over all shards. The default is 256.
    pub fn cases(mut self, cases: u64) -> Self {
        self.plan.cases = cases;
        self
    }

    /// The most steps in a case. The default is 1,000, and no bound for
    /// [`exhaust`](Self::exhaust).
    pub fn steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Decides every case. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.seed = seed;
        self
    }

    /// How many threads search: from 1 to 1,024, and by default one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    fn thread_count(&self) -> Result<usize, String> {
        let cores =
            || std::thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
        match self.threads.unwrap_or_else(cores) {
            threads @ 1..=MAX_THREADS => Ok(threads),
            threads => Err(format!("a search runs on 1 to {MAX_THREADS} threads, not {threads}")),
        }
    }

    /// Runs only share `number` of `count`, from 1. Together the shares run each case once.
    pub fn shard(mut self, number: u64, count: u64) -> Self {
        self.plan.shard = Shard { number, count };
        self
    }

    /// Leaves `REFINE_SEED`, `REFINE_CASES` and `REFINE_SHARD` unread.
    pub fn ignore_env(mut self) -> Self {
        self.read_environment = false;
        self
    }

    /// Counts the states in which `holds`, for [`SearchReport::situations`].
    pub fn situation(
        self,
        name: impl Into<String>,
        holds: impl Fn(&C) -> bool + Sync + 'a,
    ) -> Self {
        self.watching(Situation { name: name.into(), holds: Box::new(holds), required: false })
    }

    /// As [`situation`](Self::situation), and a search that never reaches it is
    /// [incomplete](SearchError::Incomplete).
    pub fn require(self, name: impl Into<String>, holds: impl Fn(&C) -> bool + Sync + 'a) -> Self {
        self.watching(Situation { name: name.into(), holds: Box::new(holds), required: true })
    }

    fn watching(mut self, situation: Situation<'a, C>) -> Self {
        self.situations.push(situation);
        self
    }

    /// The most runs to spend on shrinking. The default is 20,000.
    pub fn max_shrinks(mut self, runs: u64) -> Self {
        self.max_shrinks = runs;
        self
    }

    /// The most time to spend on shrinking. The default is 30 seconds. A case that was cut short
    /// by it shrinks further in the next run, if it was saved.
    pub fn max_shrink_time(mut self, time: Duration) -> Self {
        self.max_shrink_time = time;
        self
    }

    /// The most states that [`exhaust`](Self::exhaust) keeps: up to 2³² − 1, and 2,000,000 by
    /// default.
    pub fn max_states(mut self, states: u64) -> Self {
        self.max_states = states.try_into().unwrap_or(u32::MAX);
        self
    }

    /// Has [`exhaust`](Self::exhaust) keep a 64-bit hash of each state that it has left, in place
    /// of the state. That saves memory and time, and is no longer a proof: among `n` states, two
    /// share a hash with a chance of about n² in 2⁶⁵, and one of them is then missed. The report
    /// gives the figure. It holds only if `Hash` reads all that `Eq` does, as a derived one does.
    ///
    /// With histories, `#[internal]` fields, a hand-written `Observable`, `waiting` or several
    /// layers, whole states are kept all the same.
    pub fn keep_hashes(mut self) -> Self {
        self.prefers_hashes = true;
        self
    }

    /// Keeps saved cases under `folder`. The default is `refine-cases` in the crate that cargo is
    /// running; outside cargo, nothing is saved.
    pub fn save_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.save_in = Some(folder.into());
        self
    }

    /// Neither saves cases nor runs saved ones.
    pub fn no_save(mut self) -> Self {
        self.save_in = None;
        self
    }

    /// Names the subfolder of this search's saved cases. The default joins the names of the
    /// current test and of the map.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// The command that a report gives for running this again. By default it names the current test.
    pub fn rerun_with(mut self, command: impl Into<String>) -> Self {
        self.rerun = Some(command.into());
        self
    }

    shared_settings!(options, explain);

    /// Runs the saved cases, then the random ones.
    ///
    /// # Errors
    ///
    /// With the failing case of the lowest number, shrunk; or when the search is no pass for
    /// another reason, as when nothing was checked.
    pub fn run(&self) -> Result<SearchReport, SearchError<C>>
    where
        M: Rank<C>,
    {
        self.run_random()
    }

    /// As [`run`](Self::run), in a test. It prints the report, with how often each situation was
    /// reached.
    ///
    /// # Panics
    ///
    /// With the report, where `run` has an error.
    #[track_caller]
    pub fn assert(&self) -> SearchReport
    where
        M: Rank<C>,
    {
        outcome::expect_pass(self.run())
    }

    /// Runs the one case that a fuzzer's `bytes` spell. One case need not match or reach anything.
    ///
    /// # Panics
    ///
    /// With the report of the shrunk case, if it fails.
    #[track_caller]
    pub fn fuzz(&self, bytes: &[u8])
    where
        M: Rank<C>,
    {
        if let Err(error) = self.run_bytes(bytes) {
            error.fail_test();
        }
    }

    /// Checks every step from every reachable state, breadth-first. `Ok` proves
    /// refinement for these start states; or half of it, with [`safety_only`](Self::safety_only) or
    /// [`liveness_only`](Self::liveness_only). Seeds, cases and shards play no part.
    ///
    /// It uses every core if the map is a single `#[refinement_map]` whose machines are `Send` and
    /// `Sync`. The result is the same on any number of threads.
    ///
    /// Histories and `#[internal]` fields count as state. Where one's type lacks `PartialEq`, the
    /// search may still find a violation, and cannot prove that there is none.
    ///
    /// # Errors
    ///
    /// With a shortest counterexample; or [incomplete](SearchError::Incomplete) at
    /// [`max_states`](Self::max_states) or [`steps`](Self::steps).
    pub fn exhaust(&self) -> Result<SearchReport, SearchError<C>>
    where
        M: Rank<C>,
        C: Clone + Hash + Eq,
    {
        self.run_exhaustive()
    }

    /// As [`exhaust`](Self::exhaust), in a test. It prints the report.
    ///
    /// # Panics
    ///
    /// With the report, unless refinement is proved.
    #[track_caller]
    pub fn assert_exhaustive(&self) -> SearchReport
    where
        M: Rank<C>,
        C: Clone + Hash + Eq,
    {
        outcome::expect_pass(self.exhaust())
    }
}

impl<M: RefinementMap<C>, C: Checkable> Debug for Search<'_, M, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut search = f.debug_struct("Search");
        search.field("name", &self.name).field("plan", &self.plan).finish_non_exhaustive()
    }
}
