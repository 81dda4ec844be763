use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

#[rank] //~ `#[rank(Name)]`
fn left(cpu: &Cpu) -> u32 {
    cpu.pc
}

fn main() {}
