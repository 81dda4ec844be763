use refine_ui::*;

#[refinement_map(Map, max_stutters = 1)] //~ unknown option `max_stutters`
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
