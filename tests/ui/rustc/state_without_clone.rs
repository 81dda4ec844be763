use refine_ui::*;

#[machine]
#[derive(Debug)]
struct Core(u32); //~ Clone

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {}
}

#[refinement_map(Map, max_stutter = 1)]
fn map(core: &Core) -> Isa {
    Isa { pc: core.0, mem: Default::default() }
}

fn main() {
    Check::new(Map, Core(0)).steps(10).assert();
}
