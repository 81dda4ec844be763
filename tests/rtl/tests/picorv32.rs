//! PicoRV32 refines the RISC-V specification.

#[path = "../cores/bus.rs"]
mod bus;
#[path = "../cores/programs.rs"]
mod programs;
#[path = "../cores/picorv32.rs"]
mod system;
