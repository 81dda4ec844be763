use refine_ui::*;

#[refinement_map(Map, max_stutter = -1)] //~ at least 0
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
