use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    let fine = past!(cpu.pc, 1);
    let cpu = cpu.clone();
    Isa { pc: fine + past!(cpu.pc, 1), mem: cpu.mem } //~ rename the local
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
