use refine_ui::*;

fn previous(_cpu: &Cpu) -> u32 {
    refine_runtime::past!(_cpu.pc, 1) //~ only in the body of a `#[refinement_map]`
}

fn main() {}
