use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Spec(u32);

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Spec { //~ has no step
    Spec(cpu.pc)
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
