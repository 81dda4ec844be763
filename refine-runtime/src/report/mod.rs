//! What a check says: that it held, or where and how it failed.

mod difference;
mod explain;
mod frame;
pub(crate) mod lens;
mod summary;
mod text;
pub(crate) mod tree;
mod violation;
#[cfg(feature = "stream")]
pub(crate) mod writes;

pub use difference::Difference;
pub(crate) use difference::{Differences, differences};
pub use explain::Explain;
pub(crate) use frame::{Frame, Mark, Signal, changes, signals};
pub use summary::Report;
pub(crate) use text::{brief, clip, printable, rerun_command};
pub(crate) use violation::Details;
pub use violation::{Violation, ViolationKind};
#[cfg(feature = "stream")]
pub(crate) use {frame::MAX_SIGNALS, violation::Place};
