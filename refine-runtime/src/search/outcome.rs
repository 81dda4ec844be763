//! What a search says.

use std::fmt::{self, Debug, Display};
use std::path::{Path, PathBuf};

use crate::Violation;
use crate::report::clip;

/// A search in which every step held.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SearchReport {
    pub(super) cases: u64,
    pub(super) steps: u64,
    pub(super) matches: u64,
    pub(super) waits: u64,
    /// Whether some layer has `waiting`.
    pub(super) may_wait: bool,
    /// The half of the check that was turned off.
    pub(super) unchecked: Option<&'static str>,
    pub(super) states: Option<u64>,
    /// Whether those states were told apart by their hashes alone.
    pub(super) by_hashes: bool,
    pub(super) situations: Vec<(String, u64)>,
    pub(super) stale: Vec<PathBuf>,
}

impl SearchReport {
    /// The cases run, saved ones included. For an exhaustive search, the start states.
    #[must_use]
    pub fn cases(&self) -> u64 {
        self.cases
    }

    /// The concrete steps checked.
    #[must_use]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The steps that the specification matched. Never 0.
    #[must_use]
    pub fn matches(&self) -> u64 {
        self.matches
    }

    /// The steps that left the mapped state as it was.
    #[must_use]
    pub fn stutters(&self) -> u64 {
        self.steps - self.matches
    }

    /// Those of the stutters in which the map said that the machine was `waiting`.
    #[must_use]
    pub fn waits(&self) -> u64 {
        self.waits
    }

    /// For an exhaustive search, how many states are reachable.
    #[must_use]
    pub fn states(&self) -> Option<u64> {
        self.states
    }

    /// Each named situation, and in how many of the states on the way it held.
    pub fn situations(&self) -> impl ExactSizeIterator<Item = (&str, u64)> {
        self.situations.iter().map(|(name, count)| (name.as_str(), *count))
    }

    /// The saved cases that no longer give the run they gave when they were saved.
    #[must_use]
    pub fn stale_cases(&self) -> &[PathBuf] {
        &self.stale
    }
}

impl Display for SearchReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.states {
            Some(states) if self.by_hashes => {
                let odds = 2_f64.powi(65) / (states as f64).powi(2);
                let risk =
                    format!("kept as hashes (two collide about once in {odds:.0e} searches)");
                write!(f, "no violation in {states} states, {risk}")?;
            }
            Some(states) => write!(f, "proved for this configuration: {states} states")?,
            None => write!(f, "no violation in {} cases", self.cases)?,
        }
        write!(f, ", {} steps, {} matches", self.steps, self.matches)?;
        if self.may_wait {
            write!(f, ", {} waits; progress rests on the environment", self.waits)?;
        }
        if let Some(half) = self.unchecked {
            write!(f, "; {half} was not checked")?;
        }
        self.situations().try_for_each(|(name, count)| write!(f, "\n{count:>10}  {name}"))
    }
}

/// Why a search is no pass. `Display` and `Debug` both give the report.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum SearchError<C: Debug> {
    /// A case fails.
    #[error("{0}")]
    Found(Box<Counterexample<C>>),
    /// A case failed, and not again from the same choices: something else decides its steps.
    #[error("{0}")]
    Unrepeatable(Violation),
    /// No violation was found, yet a bound was reached, a required situation was not, or nothing
    /// was checked.
    #[error("incomplete: {0}")]
    Incomplete(String),
    /// A setting or a saved case is bad, or the code that draws a start state panicked.
    #[error("{0}")]
    Unusable(String),
}

impl<C: Debug> Debug for SearchError<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl<C: Debug> SearchError<C> {
    #[track_caller]
    pub(super) fn fail_test(&self) -> ! {
        match self {
            Self::Found(case) => case.violation_with_start().fail_test(),
            Self::Unrepeatable(violation) => violation.fail_test(),
            _ => panic!("{self}"),
        }
    }
}

#[track_caller]
pub(super) fn expect_pass<C: Debug>(result: Result<SearchReport, SearchError<C>>) -> SearchReport {
    match result {
        Ok(report) => {
            println!("{report}");
            report
        }
        Err(error) => error.fail_test(),
    }
}

/// A failing case, as small as the search could make it.
#[derive(Clone, Debug)]
pub struct Counterexample<C> {
    pub(super) start: C,
    pub(super) violation: Violation,
    pub(super) case: Option<u64>,
    pub(super) saved_at: Option<PathBuf>,
}

impl<C: Debug> Counterexample<C> {
    /// The state that the run starts from.
    pub fn start(&self) -> &C {
        &self.start
    }

    /// How the run fails.
    pub fn violation(&self) -> &Violation {
        &self.violation
    }

    /// The number, from 1, of the random case that this was shrunk from.
    pub fn case(&self) -> Option<u64> {
        self.case
    }

    /// The file that holds this case.
    pub fn saved_at(&self) -> Option<&Path> {
        self.saved_at.as_deref()
    }

    fn violation_with_start(&self) -> Violation {
        let mut violation = self.violation.clone();
        // An account of calls gives the start with its test.
        if violation.0.account.len() < 2 {
            let start = clip(&format!("{:?}", self.start), 1000);
            violation.note(format!("the run starts from {start}"));
        }
        violation
    }
}

impl<C: Debug> Display for Counterexample<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.violation_with_start(), f)
    }
}
