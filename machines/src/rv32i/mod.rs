//! RV32I with Zicsr and Zifencei in machine mode: one specification, and pipelines that refine it.

pub mod disassemble;
pub mod elf;
pub mod extension;
pub mod spec;
