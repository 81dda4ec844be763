use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle<T>(&mut self) {} //~ move this to the impl block
}

fn main() {}
