//! Properties of the parser and the comparison, with `serde_json` as the witness.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use refine_runtime::ViolationKind;
use refine_runtime::stream::{Error, Source};
use serde_json::{Value, json};

use crate::{CONCRETE, SPEC, check, stream, violation};

/// Values with one spelling each, drawn from few enough that two are often nearly equal.
fn values() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        4 => (0..2).prop_map(Value::from),
        1 => Just(Value::Null),
        1 => any::<u64>().prop_map(Value::from),
        1 => any::<i64>().prop_map(Value::from),
        1 => "[a\"\\\\\n{}é🦀]{0,3}".prop_map(Value::from),
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        let members = prop::collection::btree_map("[ab7]|[a.\\[\\]\" ]{0,3}", inner.clone(), 0..3);
        prop_oneof![
            prop::collection::vec(inner, 0..3).prop_map(Value::from),
            members.prop_map(|members| members.into_iter().collect()),
        ]
    })
}

fn in_full(values: &[Value]) -> String {
    let record = |(step, value)| json!({"state": {"step": step, "value": value}}).to_string();
    let records: Vec<_> = values.iter().enumerate().map(record).collect();
    stream(r#","max_stutter":0"#, &records.iter().map(String::as_str).collect::<Vec<_>>())
}

fn as_changes(stream: &str) -> String {
    let mut out = Vec::new();
    Source::reader("full", stream.as_bytes()).write_to(&mut out, u64::MAX).unwrap();
    String::from_utf8(out).unwrap()
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_stream_says_the_same_in_full_and_as_changes(states in prop::collection::vec(values(), 2..8)) {
        let full = in_full(&states);
        let changes = as_changes(&full);
        prop_assert!(changes.lines().all(|line| serde_json::from_str::<Value>(line).is_ok()));
        prop_assert_eq!(check(&changes, &full)?.report().matches(), states.len() as u64 - 1);
    }

    #[test]
    fn a_step_fails_exactly_if_the_states_differ(
        start in values(), expected in values(), actual in values()
    ) {
        let spec = as_changes(&in_full(&[start.clone(), expected.clone()]));
        let result = check(as_changes(&in_full(&[start, actual.clone()])), spec);
        if expected == actual {
            prop_assert!(result.is_ok());
        } else {
            let violation = violation(result);
            prop_assert_eq!((violation.kind(), violation.line()), (ViolationKind::Safety, Some(3)));
            prop_assert!(!violation.differences().is_empty());
        }
    }

    #[test]
    fn damage_never_panics_and_broken_json_never_passes(
        edits in prop::collection::vec((0..SPEC.len(), 0..3_usize, "[\\[\\]{}\",:0x\\\\.é-]{0,2}"), 1..3)
    ) {
        let mut bytes = SPEC.as_bytes().to_vec();
        for (at, length, text) in edits {
            bytes.splice(at.min(bytes.len())..(at + length).min(bytes.len()), text.bytes());
        }
        match check(CONCRETE, &bytes) {
            Ok(_) => {
                // Text before a record, or on a line of its own, counts as a program's output.
                let is_json = |text: &str| serde_json::from_str::<Value>(text).is_ok();
                let has_record = |line: &&str| line.match_indices('{').any(|(at, _)| is_json(&line[at..]));
                let text = String::from_utf8_lossy(&bytes);
                prop_assert_eq!(text.lines().filter(has_record).count(), SPEC.lines().count());
            }
            Err(Error::Unusable(unusable)) => prop_assert!(unusable.line().is_some()),
            Err(Error::Violation(violation)) => prop_assert!(violation.line().is_some()),
        }
    }
}
