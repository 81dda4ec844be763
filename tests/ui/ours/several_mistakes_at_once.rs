use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    fn cycle(&self) -> u32 { 0 } //~ takes `&mut self` //~ returns nothing

    #[halted]
    fn done(&self) {} //~ returns `bool`
}

fn main() {}
