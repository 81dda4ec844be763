//! What a check says: that it held, or where and how it failed.

mod changes;
mod chunks;
mod difference;
mod digest;
mod explain;
mod frame;
mod summary;
mod text;
pub(crate) mod tree;
mod violation;
mod words;

pub(crate) use changes::{Before, changed_fields};
pub use difference::Difference;
pub(crate) use difference::{Differences, differences};
pub(crate) use digest::{digest, partial_digest, unordered_digest};
pub use explain::Explain;
pub(crate) use frame::{Frame, LAST_INDEX, LAST_VALUE, Mark, Signal, signals, state_text};
pub use summary::Report;
pub use text::takes_color;
pub(crate) use violation::{Details, Stall};
pub use violation::{Violation, ViolationKind};
pub(crate) use words::{brief, clip, printable, rerun_command};
#[cfg(feature = "stream")]
pub(crate) use {
    chunks::LEN,
    frame::{MAX_SIGNALS, SIGNALS_PER_LIST},
    violation::Place,
};
