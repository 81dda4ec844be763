use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Spec { pc: u32 }

#[machine]
impl Spec {
    #[step]
    fn execute(&self, _input: u32) {} //~ takes `&mut self`
}

#[refinement_map(Map, input = cpu.pc, max_stutter = 1)]
fn map(cpu: &Cpu) -> Spec {
    Spec { pc: cpu.pc }
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
