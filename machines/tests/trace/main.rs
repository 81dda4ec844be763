//! Tests of `refine trace`. The logs in `samples` are what real simulators printed for `tour.S`.

mod against;
mod command;
mod core_choices;
mod endings;
mod false_passes;
mod interrupts;
mod parsers;
#[cfg(unix)]
mod pipes;
mod quirks;
mod support;
