use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(nested, depth = 1)] //~ put it on the inner fields
    pc: u32,
}

fn main() {}
