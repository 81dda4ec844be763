use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Spec { //~ unmark one
    #[internal]
    pc: u32,
}

fn main() {}
