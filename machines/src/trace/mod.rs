//! Checks the traces of RISC-V simulators and cores.
//!
//! `input` reads a trace on a thread of its own, and `format` turns it into records. `check` puts
//! each to the step rule, with `isa` or `against` as the specification, and `ending` decides whether
//! a run without a violation is a pass.

mod against;
mod args;
mod check;
mod ending;
mod error;
mod finding;
mod format;
mod host;
mod input;
mod isa;
mod outcome;
mod packet;
mod profile;
mod recent;
mod record;
mod registers;
mod session;
mod shape;

pub use args::Args;
pub use packet::Packet;
pub use session::run;
