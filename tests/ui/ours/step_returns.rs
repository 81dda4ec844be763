use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) -> u32 { self.0 } //~ keep its result in the state
}

fn main() {}
