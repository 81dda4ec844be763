//! Checks the traces of RISC-V simulators and cores.

mod packet;

pub use packet::Packet;
