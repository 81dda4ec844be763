use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.latch.1, mem: cpu.mem } //~ found `&bool`
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
