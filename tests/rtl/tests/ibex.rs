//! Ibex refines the RISC-V specification.

#[path = "../cores/bus.rs"]
mod bus;
#[path = "../cores/programs.rs"]
mod programs;
#[path = "../cores/ibex.rs"]
mod system;
