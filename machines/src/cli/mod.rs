//! The `refine` command: its arguments, and a module for each thing that it does.

mod args;
pub mod console;
mod demo;
mod mutants;
mod outputs;
mod pictures;
mod progress;
mod run;
mod search;
pub mod table;
pub mod verdict;

use std::process::ExitCode;

use clap::Parser;

pub use mutants::markdown;

use crate::design::Design;
use crate::ma::MaDesign;
use args::{Cli, Command};

/// Every bundled design.
pub fn designs() -> Vec<Box<dyn Design>> {
    let mut designs: Vec<Box<dyn Design>> = vec![Box::new(MaDesign)];
    designs.extend(crate::hypervisor::designs());
    designs.extend(crate::rv32i::designs());
    designs
}

/// Does what the process's arguments say.
pub fn main() -> ExitCode {
    let result = match Cli::parse().command {
        None => demo::demo(),
        Some(Command::Run(args)) => run::run(&args),
        Some(Command::Mutants(args)) => mutants::mutants(&args),
        Some(Command::Search(args)) => search::search(&args),
        Some(Command::Trace(args)) => return crate::trace::run(&args),
    };
    result.map_or_else(console::complain, ExitCode::from)
}
