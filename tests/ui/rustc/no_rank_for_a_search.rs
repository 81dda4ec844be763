use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {
    refine_runtime::Search::new(Map, |_| Cpu::default()).cases(9).assert(); //~ has no rank
}
