use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(depth = 1, when)] //~ `when = ...`
    pc: u32,
}

fn main() {}
