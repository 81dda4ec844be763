use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(depth = "2")] //~ whole number
    pc: u32,
}

fn main() {}
