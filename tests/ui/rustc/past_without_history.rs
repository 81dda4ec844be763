use refine_ui::*;

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: past!(cpu.mem, 1) } //~ put `#[history(depth = N)]` on the field
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
