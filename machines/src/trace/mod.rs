//! Checks the traces of RISC-V simulators and cores.
