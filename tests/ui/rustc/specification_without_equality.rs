use refine_ui::*;

#[derive(Clone, Debug)]
struct Pc(u32);

#[machine]
#[derive(Clone, Debug)]
struct Spec { pc: Pc }

#[machine]
impl Spec {
    #[step]
    fn cycle(&mut self) {}
}

#[refinement_map(Map, max_stutter = 1)]
fn map(cpu: &Cpu) -> Spec { //~ derive `PartialEq`
    Spec { pc: Pc(cpu.pc) }
}

fn main() {
    Check::new(Map, Cpu::default()).steps(10).assert();
}
