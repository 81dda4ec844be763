use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Spec(u32);

#[machine]
impl Spec {
    #[step]
    fn cycle(&mut self, _: u8) {}
}

#[refinement_map(Map, max_stutter = 1)] //~ input = state.field
fn map(cpu: &Cpu) -> Spec {
    Spec(cpu.pc)
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
