//! Any bytes as a state stream: no panic, and what can be read says the same when written again.
#![no_main]

use std::io::sink;

use libfuzzer_sys::fuzz_target;
use refine_runtime::ViolationKind::{Incomplete, Liveness};
use refine_runtime::stream::{Error, Source, StreamCheck};

const SPEC: &[u8] = include_bytes!("../../tests/outputs/samples/v1-spec.jsonl");

fn check(concrete: &[u8], spec: &[u8]) -> Result<(), Error> {
    let (concrete, spec) = (Source::reader("concrete", concrete), Source::reader("spec", spec));
    StreamCheck::new(concrete, spec).max_stutter(9).run().map(drop)
}

fuzz_target!(|bytes: &[u8]| {
    if let Err(Error::Violation(violation)) = check(bytes, SPEC) {
        violation.write_vcd(sink()).and(violation.write_html(sink())).unwrap();
    }
    let mut again = Vec::new();
    if Source::reader("input", bytes).write_to(&mut again, u64::MAX).is_ok() {
        match check(bytes, &again) {
            Err(Error::Violation(found)) => assert!(matches!(found.kind(), Incomplete | Liveness)),
            Err(Error::Unusable(fault)) => assert!(fault.to_string().starts_with("concrete")),
            Ok(()) => {}
        }
    }
});
