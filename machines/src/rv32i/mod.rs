//! RV32I with Zicsr and Zifencei in machine mode: one specification, and pipelines that refine it.

pub mod bench;
pub mod board;
mod design;
pub mod disassemble;
pub mod elf;
mod explain;
pub mod extension;
pub mod generate;
mod isa;
pub mod pipeline;
pub mod programs;
pub mod spec;

pub use design::designs;
pub use explain::Words;
pub use isa::{Input, Isa};
