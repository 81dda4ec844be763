//! The tests of a core.

use refine_riscv::{Config, Wording};
use refine_runtime::{Check, Search};

use crate::system::{Retired, System};

#[test]
fn runs_compiled_c() -> Result<(), Box<dyn std::error::Error>> {
    let (start, mut ending) = (Config::new("rv32imc")?.load(std::env::var("ELF")?)?, None);
    let check = Check::new(Retired, System::new(start.clone())).explain_with(Wording::new(&start));
    let report = check
        .steps(10_000_000)
        .run_watched(u64::MAX, |it, _| ending = it.bus.board.ending().copied())?;
    println!("{report}");
    assert!(ending.is_some_and(|ending| ending.is_success()), "{ending:?}");
    Ok(())
}

/// PicoRV32 has a bug of its own in a hint: a `fence` writes its `rd`.
#[test]
fn runs_random_programs() -> Result<(), refine_riscv::Error> {
    let programs = Config::new("rv32imc")?.random_programs().without("hints")?;
    let search = Search::new(Retired, |choices| System::new(programs.draw(choices)));
    search.cases(300).steps(10_000).no_save().explain_with(Wording::default()).assert();
    Ok(())
}
