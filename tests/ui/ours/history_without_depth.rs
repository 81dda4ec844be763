use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history] //~ `#[history(depth = N)]`
    pc: u32,
}

fn main() {}
