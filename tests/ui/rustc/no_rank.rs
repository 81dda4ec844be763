use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert(); //~ add `#[rank(Map)]
}
