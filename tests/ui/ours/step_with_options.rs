use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step(fast)] //~ takes no options
    fn cycle(&mut self) {}
}

fn main() {}
