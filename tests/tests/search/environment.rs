//! The environment's variables, each set in a child process that runs one of these tests.

use std::process::Command;

use refine_runtime::Search;

use crate::{Bug, Summed, assert_says, draw, found, search};

const VARIABLES: [&str; 3] = ["REFINE_SEED", "REFINE_CASES", "REFINE_SHARD"];
/// Holds the bug that the child looks for.
const CHILD: &str = "REFINE_TEST_CHILD";

/// In a child, runs a search as a user's test would, and returns true.
fn is_child() -> bool {
    let Ok(role) = std::env::var(CHILD) else { return false };
    let bug = if role == "correct" { Bug::None } else { Bug::Drops };
    let search = Search::new(Summed, move |choices| draw(choices, bug));
    if role == "saving" { search } else { search.no_save() }.assert();
    true
}

/// Runs the current test again as a child, and returns whether it passed and what it printed.
fn child(role: &str, settings: &[(&str, &str)]) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
    VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
    let output = command.env(CHILD, role).envs(settings.iter().copied()).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    (output.status.success(), text)
}

#[test]
fn the_variables_override_the_builder() {
    if is_child() {
        return;
    }
    let settings = [("REFINE_SEED", "7"), ("REFINE_CASES", "30"), ("REFINE_SHARD", "2/3")];
    let expected = search(Bug::None).seed(7).cases(30).shard(2, 3).run().unwrap();
    assert_says(child("correct", &settings).1, &expected.to_string());
}

#[test]
fn a_bad_value_is_an_error_that_names_the_variable() {
    if is_child() {
        return;
    }
    let seeds = ["", "ten", "-1", "18446744073709551616"].map(|value| ("REFINE_SEED", value));
    let cases = ["0", "1e3"].map(|value| ("REFINE_CASES", value));
    let shards = ["3", "0/3", "4/3", "1/0"].map(|value| ("REFINE_SHARD", value));
    for (name, value) in [&seeds[..], &cases, &shards].concat() {
        let (passed, text) = child("correct", &[(name, value)]);
        assert!(!passed, "{name}={value}");
        assert_says(text, &format!("{name} is {value:?}"));
    }
}

#[test]
fn the_printed_line_replays_the_failure() {
    if is_child() {
        return;
    }
    let (passed, text) = child("buggy", &[("REFINE_SEED", "5")]);
    let line = text.lines().find_map(|line| line.strip_prefix("to run it again: ")).unwrap();
    assert_says(line, "cargo test environment::the_printed_line_replays_the_failure");

    let settings: Vec<_> = line.split(' ').filter_map(|word| word.split_once('=')).collect();
    let (passed_again, again) = child("buggy", &settings);
    assert!(!passed && !passed_again);
    let case = found(search(Bug::Drops).seed(5).run()).case().unwrap();
    assert_says(again, &format!("found in case {case} of seed 5"));
}

#[test]
fn cases_are_saved_under_the_crate_that_cargo_runs() {
    if is_child() {
        return;
    }
    let root = tempfile::tempdir().unwrap();
    let settings = [("CARGO_MANIFEST_DIR", root.path().to_str().unwrap())];
    assert_says(child("saving", &settings).1, "saved as");
    assert_says(child("saving", &settings).1, "this is the saved case");
    let folder = "refine-cases/environment.cases_are_saved_under_the_crate_that_cargo_runs-Summed";
    assert_eq!(root.path().join(folder).read_dir().unwrap().count(), 1);
}
