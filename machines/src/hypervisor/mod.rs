//! A hypervisor with shadow page tables, checked against one bare machine for each guest.
//!
//! [`Guests`] is the specification, [`System`] the implementation and [`Virtualization`] the map.

pub mod asm;
pub mod bug;
mod config;
mod design;
mod explain;
mod host;
pub mod isa;
mod map;
mod paging;
mod programs;
mod random;
mod spec;
mod system;

pub use config::{Config, ConfigError};
pub use host::Host;
pub use map::Virtualization;
pub use paging::Layout;
pub use spec::{Bare, Guests};
pub use system::{Pcb, System};

use crate::design::Design;

/// This module's designs, for the command line.
pub fn designs() -> Vec<Box<dyn Design>> {
    vec![Box::new(design::Hypervisor)]
}
