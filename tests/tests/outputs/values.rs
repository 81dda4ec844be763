//! How a report shows values that are long, many, or unequal to themselves.

use std::collections::HashMap;
use std::fmt::Debug;

use refine_runtime::{Check, Machine, machine, refinement_map};

/// Takes each of `values` in turn.
#[machine]
#[derive(Clone, Debug)]
struct Replay<T: Clone + Debug + PartialEq> {
    value: T,
    taken: usize,
    #[internal]
    values: Vec<T>,
}

#[machine]
impl<T: Clone + Debug + PartialEq> Replay<T> {
    #[step]
    fn next(&mut self) {
        self.value = self.values[self.taken].clone();
        self.taken += 1;
    }
}

#[refinement_map(Same, max_stutter = 0)]
fn same<T: Clone + Debug + PartialEq>(replay: &Replay<T>) -> Replay<T> {
    Replay { value: replay.value.clone(), taken: replay.taken, values: replay.values.clone() }
}

fn report<T: Clone + Debug + PartialEq>(start: T, expected: &[T], actual: &[T]) -> String
where
    Replay<T>: Machine<Input = ()>,
{
    let replay = |values: &[T]| Replay { value: start.clone(), taken: 0, values: values.to_vec() };
    Check::new(Same, replay(actual)).spec_start(replay(expected)).run().unwrap_err().to_string()
}

#[test]
fn long_values_are_shown_where_they_part() {
    let long = |end| format!("{}{end}", "é".repeat(200));
    let report = report(String::new(), &[long("left")], &[long("right")]);
    assert!(report.contains("ééleft\"") && report.contains("ééright\""), "{report}");
}

#[test]
fn a_value_that_is_unequal_to_itself_is_explained() {
    assert!(report(0.0, &[f32::NAN], &[f32::NAN]).contains("unequal to itself"));
    assert!(!report(0.0, &[1.0], &[2.0]).contains("unequal to itself"));
}

#[test]
fn a_large_map_that_only_grows_is_never_said_to_lose_a_key() {
    let maps: Vec<HashMap<_, _>> = (60..70).map(|len| (0..len).zip(0..).collect()).collect();
    let wrong = [&maps[1..9], &[HashMap::new()]].concat();
    let report = report(maps[0].clone(), &maps[1..], &wrong);
    assert!(report.contains("value[63] = 63") && !report.contains("removed"), "{report}");
}
