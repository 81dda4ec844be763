use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {}

    #[halted]
    fn done(&self) -> u32 { self.0 } //~ returns `bool`
}

fn main() {}
