use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

#[rank(Map)]
fn left(_: &Cpu) -> String { //~ well-founded
    String::new()
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
