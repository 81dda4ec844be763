use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

#[rank(Map)]
fn left(cpu: &Cpu) -> u32 {
    cpu.pc - past!(cpu.pc, 1) //~ keep what it needs in the state
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
