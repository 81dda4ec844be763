use refine_ui::*;

#[machine]
#[derive(Clone, Debug)]
struct Core(u32);

#[machine]
impl Core {
    #[step]
    async fn cycle(&mut self) {} //~ cannot be `async`
}

fn main() {}
