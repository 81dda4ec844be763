//! Why a check of streams did not pass.

use std::fmt::{self, Debug, Display};

use crate::Violation;
use crate::report::Place;

/// Why a check of streams did not pass. `Display` and `Debug` both give the report.
#[derive(Clone, thiserror::Error)]
pub enum Error {
    /// A step failed; or, if the kind is [`Incomplete`](crate::ViolationKind::Incomplete), a
    /// stream was empty or cut short, one side ended before the other, or no step matched.
    #[error(transparent)]
    Violation(#[from] Violation),
    /// A stream could not be read or written.
    #[error(transparent)]
    Unusable(#[from] Unusable),
}

impl Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// A stream that breaks the format, or that the system would not read or write. It says nothing
/// of the design. `Display` names the stream, the line and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", crate::report::printable(&format!("{place}: {cause}")))]
pub struct Unusable {
    pub(super) place: Place,
    pub(super) cause: String,
}

impl Unusable {
    /// The line at fault, if one is. The first is 1.
    #[must_use]
    pub fn line(&self) -> Option<u64> {
        self.place.line
    }
}
