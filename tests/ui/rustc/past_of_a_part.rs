use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: past!(cpu.latch.0, 1), mem: cpu.mem } //~ `past!(state.field, k).part`
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
