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
pub mod in_memory;
mod input;
mod isa;
mod outcome;
mod packet;
mod profile;
mod recent;
pub mod record;
mod registers;
mod session;
mod shape;
mod states;

pub use args::Args;
pub use format::Format;
pub use outcome::Answer;
pub use packet::Packet;
pub use session::run;
