use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    #[history(depth = 1)] //~ goes on a field
    fn cycle(&mut self) {}
}

fn main() {}
