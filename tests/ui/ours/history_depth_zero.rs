use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(depth = 0)] //~ from 1 to 4096
    pc: u32,
}

fn main() {}
