use refine_ui::*;

#[refinement_map] //~ `#[refinement_map(Name)]`
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {}
