use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &mut Cpu) -> Isa { //~ take `&Cpu`
    Isa { pc: cpu.pc, mem: cpu.mem }
}

#[rank(Map)]
fn left(cpu: &Cpu) -> u32 {
    cpu.pc
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
