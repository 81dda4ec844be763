//! Times each core on the program that `ELF` names, with and without the check.

#[path = "../cores/bus.rs"]
mod bus;
#[path = "../cores/ibex.rs"]
mod ibex;
#[path = "../cores/picorv32.rs"]
mod picorv32;

use std::hint::black_box;
use std::time::Instant;

use refine_riscv::Config;
use refine_runtime::{Check, Choices};

const CYCLES: u32 = 2_000_000;

fn nanoseconds_a_cycle(run: impl FnOnce()) -> f64 {
    let started = Instant::now();
    run();
    started.elapsed().as_secs_f64() * 1e9 / f64::from(CYCLES)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let start = Config::new("rv32imc")?.load(std::env::var("ELF")?)?;
    macro_rules! compare {
        ($core:ident) => {
            let (mut alone, mut checked) = (f64::MAX, f64::MAX);
            for _ in 0..5 {
                let (mut system, mut choices) =
                    ($core::System::new(start.clone()), Choices::from_seed(0));
                let check = Check::new($core::Retired, system.clone()).steps(CYCLES.into());
                alone = alone.min(nanoseconds_a_cycle(|| {
                    (0..CYCLES).for_each(|_| system.cycle(&mut choices))
                }));
                checked = checked.min(nanoseconds_a_cycle(|| {
                    assert_eq!(check.run().unwrap().steps(), CYCLES.into())
                }));
                black_box(system);
            }
            let added = 100.0 * (checked / alone - 1.0);
            println!(
                "{}: {alone:.0} ns a cycle, {checked:.0} checked, {added:.0}% more",
                stringify!($core)
            );
        };
    }
    compare!(picorv32);
    compare!(ibex);
    Ok(())
}
