use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

#[rank(Map)]
fn left(cpu: &mut Cpu) -> u32 { //~ take `&Cpu`
    cpu.pc
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
