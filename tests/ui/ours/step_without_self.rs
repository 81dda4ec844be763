use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle() {} //~ takes `&mut self`
}

fn main() {}
