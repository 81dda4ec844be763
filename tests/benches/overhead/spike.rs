//! Our specification and checked pipeline beside Spike, on one ELF file.

use std::process::{Command, Stdio};

use machines::rv32i::bench::{checked, isa_alone, workload};

use crate::common::race;

const ELF: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../machines/src/rv32i/programs/qsort-long.elf");
const LOG: &str = concat!("--log=", env!("CARGO_TARGET_TMPDIR"), "/spike.log");
/// A log of the whole program would take minutes.
const LOGGED: u64 = 3_000_000;

pub fn compare() {
    let command = std::env::var("SPIKE").expect("$SPIKE holds Spike's command line");
    let spike = |flags: &[&str]| {
        let mut words = command.split_whitespace();
        let mut spike = Command::new(words.next().expect("$SPIKE is not empty"));
        let status = spike.args(words).args(flags).arg(ELF).stdout(Stdio::null()).status();
        assert!(status.expect("Spike starts").success());
    };
    let instructions = isa_alone(workload(), u64::MAX);
    let limit = format!("--instructions={LOGGED}");
    let [ours, quiet, pipeline, logging] = race(
        5,
        [
            &mut || _ = isa_alone(workload(), u64::MAX),
            &mut || spike(&[]),
            &mut || assert_eq!(checked(workload(), u64::MAX).matches(), instructions),
            &mut || spike(&["--log-commits", LOG, &limit]),
        ],
    );
    let millions = |count: u64, seconds: f64| count as f64 / seconds / 1e6;
    let [ours, quiet, pipeline] =
        [ours, quiet, pipeline].map(|seconds| millions(instructions, seconds));
    let logging = millions(LOGGED, logging);

    crate::header(&["Million instructions a second", "Refine", "Spike", "Ratio"]);
    println!(
        "| Our ISA alone; Spike without a log | {ours:.0} | {quiet:.0} | {:.2} |",
        ours / quiet
    );
    let ratio = pipeline / logging;
    println!(
        "| The checked 5-stage; Spike with `--log-commits` | {pipeline:.1} | {logging:.2} | {ratio:.1} |"
    );
}
