use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {}

    #[step] //~ one `#[step]`
    fn tick(&mut self) {}
}

fn main() {}
