//! What the drivers share: a specification kept in step with a concrete machine.
//!
//! The book's theory page defines the check, and `tests/meaning` holds this module to it.
//!
//! | In the definition | Here |
//! |---|---|
//! | A stutter, a wait or a match | `step`, which also has the fast path |
//! | The states that fit | `fits`, kept by a `lockstep` |
//! | A way | `ways` |
//! | Following a step, and halting | `follow`; `backlog` puts it off while many states fit |
//! | A lower layer | `layer` |
//!
//! `run` steps the machine, and `checkpoint` serves an exhaustive search. The rest words a failure.

mod backlog;
mod checkpoint;
mod demand;
mod describe;
mod failure;
mod fingerprint;
mod fits;
mod follow;
mod layer;
mod lockstep;
mod options;
pub(crate) mod panics;
mod rerun;
mod run;
mod sequel;
mod spares;
mod stale;
mod step;
mod trail;
mod twins;
mod ways;

pub(crate) use checkpoint::{Checkpoint, Memory};
pub(crate) use fingerprint::Fingerprint;
pub(crate) use fits::Fits;
pub(crate) use layer::Layers;
pub use layer::{Below, Erase, OnThisThread};
pub use lockstep::Lockstep;
pub(crate) use options::{Explainer, Options, shared_settings};
pub(crate) use rerun::Listing;
pub(crate) use run::{Run, Setup};
