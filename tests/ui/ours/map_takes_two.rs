use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu, _age: usize) -> Isa { //~ the concrete state alone
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
