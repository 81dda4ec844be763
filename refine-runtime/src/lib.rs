//! Tests an implementation against its specification, with one check.
//!
//! You write two machines in plain Rust, a map from the concrete one's states to the
//! specification's, and a rank. Seen through the map, every concrete step must then either
//! **match** a step of the specification, or **stutter**: change nothing, and lower the rank.
//! That is WEB refinement, run as a test. It fails at the first step that the specification does
//! not allow, or at which a hang begins.
//!
//! # Example
//!
//! ```
//! use refine_runtime::{Check, machine, rank, refinement_map};
//!
//! /// The specification adds 3 in one step.
//! #[machine]
//! #[derive(Clone, Debug)]
//! struct Spec {
//!     total: u32,
//! }
//!
//! #[machine]
//! impl Spec {
//!     #[step]
//!     fn add(&mut self) {
//!         self.total += 3;
//!     }
//! }
//!
//! /// The implementation takes three.
//! #[machine]
//! #[derive(Clone, Debug)]
//! struct Slow {
//!     total: u32,
//!     phase: u32,
//! }
//!
//! #[machine]
//! impl Slow {
//!     #[step]
//!     fn cycle(&mut self) {
//!         self.total += 1;
//!         self.phase = (self.phase + 1) % 3;
//!     }
//! }
//!
//! #[refinement_map(Committed)]
//! fn committed(slow: &Slow) -> Spec {
//!     Spec { total: slow.total - slow.phase }
//! }
//!
//! #[rank(Committed)]
//! fn cycles_left(slow: &Slow) -> u32 {
//!     2 - slow.phase
//! }
//!
//! let report = Check::new(Committed, Slow { total: 0, phase: 0 }).steps(30).assert();
//! assert_eq!((report.matches(), report.stutters()), (10, 20));
//! ```
//!
//! # Where to look
//!
//! | To | Use |
//! |---|---|
//! | Test calls and replies against a model | [`operations`], [`Search::operations`], [`Draw`]; from several threads, [`Recording`] |
//! | Declare machines, a map and a rank | [`machine`], [`refinement_map`], [`rank`], [`past!`] |
//! | Keep large state cheap to check | [`Mem`], [`Dict`] |
//! | Check one run | [`Check`], or [`Monitor`] from a loop of your own |
//! | Look for a failing run, or prove that there is none | [`Search`], [`Choices`] |
//! | Read a failure, or word it | [`Violation`], [`Explain`] |
//! | Do without the attributes | [`State`], [`Machine`], [`Observable`], [`RefinementMap`], [`Rank`] |
#![warn(missing_docs)]

#[allow(missing_docs, reason = "public for generated code alone")]
mod calls;
mod check;
pub mod checkable;
mod choices;
#[allow(missing_docs, reason = "public for generated code alone")]
mod engine;
#[allow(missing_docs, reason = "public for generated code alone")]
mod history;
#[allow(missing_docs, reason = "public for generated code alone")]
mod hooks;
#[allow(missing_docs, reason = "public for generated code alone")]
mod known;
mod machine;
mod map;
mod monitor;
mod picture;
mod report;
mod rule;
mod search;
#[allow(missing_docs, reason = "public for generated code alone")]
mod slot;
mod store;
#[cfg(feature = "stream")]
pub mod stream;
#[doc(hidden)]
pub mod text;
mod well_founded;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

#[doc(hidden)]
pub use __private::past;
pub use calls::{AgainstModel, Caller, OperationSearch, Operations, Performs, Recording};
pub use check::Check;
pub use choices::{Choices, Draw};
pub use machine::{Machine, Observable, State};
pub use map::{Rank, RefinementMap};
pub use monitor::{Monitor, MonitorBuilder};
pub use refine_macros::{machine, operations, rank, refinement_map};
pub use report::{Difference, Explain, Report, Violation, ViolationKind};
pub use rule::{Verdict, judge};
pub use search::{Counterexample, Search, SearchError, SearchReport};
pub use store::{Dict, DictOverlay, Gather, Mem, Overlay, Window};
pub use well_founded::WellFounded;

/// Reads a history variable, inside a `#[refinement_map]`. It needs no import.
///
/// `past!(state.field, k)` is the `k`-th latest value recorded of a `#[history]` field. 0 is the
/// present value, and before enough steps it is the first. Of a [`Mem`] it is a [`Window`].
///
/// A `k` beyond the field's `depth` fails the check with a panic that names the field.
#[macro_export]
macro_rules! past {
    ($($arguments:tt)*) => {
        ::core::compile_error!("`past!` works only in the body of a `#[refinement_map]` function")
    };
}
