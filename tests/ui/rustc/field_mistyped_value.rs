use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.mem.len(), mem: cpu.mem } //~ `usize`
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
