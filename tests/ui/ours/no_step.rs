use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core { //~ put `#[step]` on
    fn cycle(&mut self) {}
}

fn main() {}
