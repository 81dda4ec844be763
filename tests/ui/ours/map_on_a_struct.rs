use refine_ui::*;

#[refinement_map(Map)] //~ goes on a function
struct Commit;

fn main() {}
