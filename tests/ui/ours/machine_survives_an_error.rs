use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core { pc: u32 }

#[machine]
impl Core { //~ put `#[step]` on
    fn new() -> Self { Self { pc: 0 } }
}

#[refinement_map(Map, max_stutter = 1)]
fn map(core: &Core) -> Core {
    Core { pc: core.pc }
}

fn main() {
    Check::new(Map, Core::new()).steps(10).assert();
}
