//! The meaning of the check, as a reference checker, and every driver held to it.
//!
//! The build script writes machines and maps for a share of all combinations of options. Each reads
//! its behaviour from tables, which are drawn anew for each case. `campaign` runs every
//! combination, and `faults` shows that this test notices a wrong engine.
#![cfg(test)]

mod agreement;
mod drivers;
mod expected;
mod generate;
mod reference;
mod table;
mod terms;

mod combinations {
    pub use std::hash::{Hash, Hasher};

    pub use refine_runtime::{self as runtime, Choices, machine, rank, refinement_map};

    pub use crate::drivers::Extras;
    pub use crate::table::{Place, State, Tables};
    pub use crate::terms::{Inputs::*, Spelling::*, Terms};

    /// A place with no `==`.
    #[derive(Clone, Copy, Debug)]
    pub struct Opaque(pub Place);

    /// A place with one.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Open(pub Place);

    include!(concat!(env!("OUT_DIR"), "/combinations.rs"));
}
