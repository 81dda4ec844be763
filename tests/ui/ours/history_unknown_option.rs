use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(dept = 2)] //~ takes `depth`, `when`, `nested`
    pc: u32,
}

fn main() {}
