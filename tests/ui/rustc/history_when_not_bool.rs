use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core {
    #[history(depth = 1, when = self.pc)] //~ expected `bool`
    pc: u32,
}

fn main() {}
