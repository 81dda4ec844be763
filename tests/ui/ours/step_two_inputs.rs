use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&mut self, _a: u8, _b: u8) {} //~ gather its parts
}

fn main() {}
