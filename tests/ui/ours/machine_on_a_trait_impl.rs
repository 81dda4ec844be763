use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Drop for Core { //~ own impl block
    fn drop(&mut self) {}
}

fn main() {}
