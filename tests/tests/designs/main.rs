//! Small designs in which the options of a map meet.

mod answering_an_input;
mod device_steps;
mod gather_cost;
mod handwritten_history;
mod internal_start_value;
mod many_readers;
mod order_of_options;
mod partial_model;
mod replicated_log;
mod retires_past_halt;
mod skip_with_counter;
mod waiting;
mod ways_that_meet;

use std::fmt::Debug;

use refine_runtime::{SearchError, Violation};

#[track_caller]
fn violation<T: Debug, C: Debug>(result: Result<T, SearchError<C>>) -> Violation {
    match result {
        Err(SearchError::Found(case)) => case.violation().clone(),
        other => panic!("no counterexample: {other:?}"),
    }
}
