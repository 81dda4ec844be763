//! Wrong machines that could pass, right ones that could fail, and reports that could mislead.

mod copies;
mod equality;
mod fitting;
mod hangs;
mod inputs;
mod no_clone;
mod reports;
mod searches;

use std::fmt::Debug;

use refine_runtime::{Counterexample, SearchError};

#[track_caller]
fn assert_says(text: impl ToString, phrases: &[&str]) {
    let text = text.to_string();
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

#[track_caller]
fn found<T: Debug, C: Debug>(result: Result<T, SearchError<C>>) -> Counterexample<C> {
    match result {
        Err(SearchError::Found(case)) => *case,
        other => panic!("no counterexample: {other:?}"),
    }
}

#[track_caller]
fn incomplete<T: Debug, C: Debug>(result: Result<T, SearchError<C>>) -> String {
    match result {
        Err(SearchError::Incomplete(why)) => why,
        other => panic!("not incomplete: {other:?}"),
    }
}
