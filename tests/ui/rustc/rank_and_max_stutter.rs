use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

#[rank(Map)] //~ both a rank and `max_stutter` //~? conflicting implementations
fn left(cpu: &Cpu) -> u32 {
    cpu.pc
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
