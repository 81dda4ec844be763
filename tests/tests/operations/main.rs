//! Software that is tested through its calls and replies.

mod arguments;
mod awkward;
mod crashes;
mod orders;
mod queue;
mod threads;

use std::fmt::Debug;

use refine_runtime::{SearchError, Violation};

#[track_caller]
fn assert_says(text: impl ToString, phrases: &[&str]) {
    let text = text.to_string();
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

#[track_caller]
fn violation<T: Debug, C: Debug>(result: Result<T, SearchError<C>>) -> Violation {
    match result {
        Err(SearchError::Found(case)) => case.violation().clone(),
        other => panic!("no counterexample: {other:?}"),
    }
}

/// The lines of a report that list calls.
fn calls(violation: &Violation) -> Vec<String> {
    let text = violation.to_string();
    text.lines().filter(|line| line.contains(" -> ")).map(|line| line.trim().into()).collect()
}
