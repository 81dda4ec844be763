use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: past!(cpu.pc), mem: cpu.mem } //~ a field and a count
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
