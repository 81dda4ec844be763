use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[step] //~ goes on a method
    pc: u32,
}

fn main() {}
