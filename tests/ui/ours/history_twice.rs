use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(depth = 1)]
    #[history(depth = 2)] //~ remove one
    pc: u32,
}

fn main() {}
