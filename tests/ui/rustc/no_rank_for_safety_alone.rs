use refine_ui::*;

#[refinement_map(Map)]
fn map(cpu: &Cpu) -> Isa {
    Isa { pc: cpu.pc, mem: cpu.mem }
}

fn main() {
    let check = Check::new(Map, Cpu::default()); //~ max_stutter = N
    check.safety_only().run().unwrap();
}
