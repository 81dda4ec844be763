use refine_ui::*;

#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core { //~ put `#[machine]` on the struct
    #[step]
    fn cycle(&mut self) {}
}

fn main() {}
