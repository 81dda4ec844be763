use refine_ui::*;

#[machine]
union Word { //~ use a struct or an enum
    bits: u32,
    real: f32,
}

fn main() {}
