use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {}

    #[halted]
    fn done(&mut self) -> bool { true } //~ takes `&self`
}

fn main() {}
