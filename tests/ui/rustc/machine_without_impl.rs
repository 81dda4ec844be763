use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[refinement_map(Map, max_stutter = 1)]
fn map(core: &Core) -> Isa {
    Isa { pc: core.0, mem: Default::default() }
}

fn main() {
    let check = Check::new(Map, Core(0)); //~ `#[step]` on one of its methods //~? has no step
    check.assert(); //~? bounds were not satisfied
}
