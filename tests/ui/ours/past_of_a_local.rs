use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    let pc = cpu.pc;
    Isa { pc: past!(pc, 1), mem: cpu.mem } //~ `past!(cpu.field, 1)`
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
