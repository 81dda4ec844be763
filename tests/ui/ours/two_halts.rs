use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {}

    #[halted]
    fn done(&self) -> bool { true }

    #[halted] //~ join them
    fn dead(&self) -> bool { true }
}

fn main() {}
