use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self) {}

    #[rank(Map)] //~ a free function
    fn left(&self) -> u32 { self.0 }
}

fn main() {}
