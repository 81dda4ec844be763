//! MA, the three-stage pipeline that is the running example of Jain and Manolios.
//!
//! The paper names the machine and its mutations without defining them. These definitions are a
//! reconstruction. [`Isa`] and [`Ma`] share the type of an instruction, and no logic.

mod assembler;
pub mod bug;
mod control;
mod design;
mod image;
mod isa;
mod maps;
mod pipeline;
pub mod random;
mod words;

pub use assembler::assemble;
pub use control::{Latch1, Latch2};
pub use design::{MaDesign, SOURCES, search};
pub use image::{Image, Inst, Op, REGISTERS};
pub use isa::Isa;
pub use maps::{Commitment, Flushing};
pub use pipeline::Ma;
pub use words::Words;
