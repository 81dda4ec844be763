use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

impl Core {
    #[step] //~ cannot find attribute `step`
    fn cycle(&mut self) {}
}

fn main() {}
