//! The insides of the `refine` command, shared with this workspace's tests and benchmarks.
//!
//! This library is not an interface. Use the command, or the `refine-runtime` crate.
#![doc(hidden)]

pub mod asm;
pub mod cli;
pub mod design;
pub mod hypervisor;
pub mod ma;
pub mod mutation;
pub mod rv32i;
pub mod small;
pub mod text;
pub mod trace;
