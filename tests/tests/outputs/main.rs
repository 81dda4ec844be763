//! What goes in and out of the runtime as files: state streams, waveforms and pages.

mod design;
mod pictures;
mod stream_format;
mod stream_input;
mod stream_machines;
mod stream_rule;
mod text;
mod values;

use refine_runtime::Violation;
use refine_runtime::stream::{Error, Source, StreamCheck, Summary};

const CONCRETE: &str = include_str!("samples/v1-concrete.jsonl");
const SPEC: &str = include_str!("samples/v1-spec.jsonl");

fn check(concrete: impl AsRef<[u8]>, spec: impl AsRef<[u8]>) -> Result<Summary, Error> {
    let concrete = Source::reader("dut", concrete.as_ref());
    StreamCheck::new(concrete, Source::reader("ref", spec.as_ref())).run()
}

/// A whole stream: `header` is what follows the version, and `records` begin with the first state.
fn stream(header: &str, records: &[&str]) -> String {
    format!("{{\"refine\":1{header}}}\n{}\n{{\"end\":{}}}\n", records.join("\n"), records.len() - 1)
}

#[track_caller]
fn violation(result: Result<Summary, Error>) -> Violation {
    match result {
        Err(Error::Violation(violation)) => violation,
        other => panic!("expected a violation, and got {other:?}"),
    }
}

#[track_caller]
fn unusable(result: Result<Summary, Error>) -> String {
    match result {
        Err(Error::Unusable(unusable)) => unusable.to_string(),
        other => panic!("expected unusable input, and got {other:?}"),
    }
}

/// Each difference as `path: before, expected, actual`.
fn differences(violation: &Violation) -> Vec<String> {
    let rows = violation.differences().iter();
    rows.map(|d| {
        format!("{}: {}, {}, {}", d.path(), d.before().unwrap_or("-"), d.expected(), d.actual())
    })
    .collect()
}
