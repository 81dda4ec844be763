//! Containers that note their own writes, and the views that are compared with them.
//!
//! A container in the specification remembers when it last equalled its source: see
//! [`agreement`]. When that is about another source, or a journal no longer reaches back to it,
//! the comparison is made in full.

mod agreement;
mod compare;
mod copy;
mod dict;
mod dict_overlay;
mod gather;
pub(crate) mod inspect;
mod journal;
mod lineage;
mod mem;
mod overlay;
mod referrers;
mod undo;
mod view;
mod window;

pub use copy::Journaled;
pub use dict::Dict;
pub use dict_overlay::DictOverlay;
pub use gather::Gather;
pub(crate) use journal::{Journal, Stamp};
pub use mem::Mem;
pub use overlay::Overlay;
pub(crate) use undo::UndoLog;
pub use view::View;
pub use window::Window;
