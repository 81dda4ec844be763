use refine_ui::*;

#[machine(spec)] //~ takes `crate`
#[derive(Clone, Debug)]
struct Core(u32);

fn main() {}
