//! The counts of a run that held.

use std::fmt::{self, Display};

use super::{Violation, ViolationKind};

/// A run in which every step matched or stuttered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(crate) steps: u64,
    pub(crate) matches: u64,
    pub(crate) waits: u64,
    pub(crate) spec_steps: u64,
    pub(crate) halted: bool,
    pub(crate) partition: Option<Vec<(u64, u64)>>,
    pub(crate) layers: usize,
    pub(crate) matched_layers: usize,
}

impl Report {
    /// The concrete steps taken.
    #[must_use]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The concrete steps that the specification matched. With none, nothing was checked.
    #[must_use]
    pub fn matches(&self) -> u64 {
        self.matches
    }

    /// The concrete steps that left the mapped state as it was.
    #[must_use]
    pub fn stutters(&self) -> u64 {
        self.steps - self.matches
    }

    /// Those of the stutters in which the map said that the machine was `waiting`.
    #[must_use]
    pub fn waits(&self) -> u64 {
        self.waits
    }

    /// The steps that the specification took: more than the matches if it skips or stutters.
    #[must_use]
    pub fn spec_steps(&self) -> u64 {
        self.spec_steps
    }

    /// Whether the run ended in a halted state.
    #[must_use]
    pub fn halted(&self) -> bool {
        self.halted
    }

    /// Where each block of states that map alike begins, as (concrete step, specification step),
    /// from `(0, 0)` on. `None` without [`Check::record_partition`](crate::Check::record_partition).
    #[must_use]
    pub fn partition(&self) -> Option<&[(u64, u64)]> {
        self.partition.as_deref()
    }

    #[track_caller]
    pub(crate) fn expect_checked(self) -> Self {
        if let Some(excuse) = Self::unchecked(self.steps, self.matched_layers, self.layers) {
            panic!("{excuse}");
        }
        self
    }

    /// A run with no match is incomplete.
    pub(crate) fn into_checked(self) -> Result<Self, Violation> {
        match Self::unchecked(self.steps, self.matched_layers, self.layers) {
            Some(excuse) => Err(Violation::new(ViolationKind::Incomplete, self.steps, excuse)),
            None => Ok(self),
        }
    }

    /// Why a run is no pass, if some layer saw no match.
    pub(crate) fn unchecked(steps: u64, matched_layers: usize, layers: usize) -> Option<String> {
        let place = match layers {
            1 => String::new(),
            _ => format!(" in layer {} of {layers}", matched_layers + 1),
        };
        (matched_layers < layers).then(|| {
            format!("nothing was checked{place}: no match with the specification in {steps} steps")
        })
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} steps: {} matches, {} stutters", self.steps, self.matches, self.stutters())?;
        if self.waits > 0 { write!(f, ", {} of them waits", self.waits) } else { Ok(()) }
    }
}
