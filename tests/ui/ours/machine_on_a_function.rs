use refine_ui::*;

#[machine] //~ a struct, an enum or an impl block
fn cycle() {}

fn main() {
    cycle();
}
