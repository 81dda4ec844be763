use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
enum Core {
    Running(#[history(depth = 1)] u32), //~ a field of a `#[machine]` struct
}

fn main() {}
