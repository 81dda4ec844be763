use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(nested)]
    pc: u32, //~ put `#[machine]` on the struct
}

fn main() {}
