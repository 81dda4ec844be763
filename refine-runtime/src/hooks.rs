//! What a map tells the engine beside its meaning. Each is a hidden constant of
//! [`RefinementMap`](crate::RefinementMap).

use crate::engine::Fits;
use crate::{Choices, Machine, Violation};

/// What `#[refinement_map]` sees of its machines, and generic code cannot. A function gives `None`
/// if the type lacks the trait for it.
pub struct Facts<History, Spec: Machine> {
    pub same_history: fn(&History, &History) -> Option<bool>,
    pub same_internals: fn(&Spec, &Spec) -> Option<bool>,
    pub draw_input: fn(&mut Choices) -> Option<Spec::Input>,
    /// The field of the machine that `input` names, if that is all it does.
    pub input_field: Option<&'static str>,
}

impl<History, Spec: Machine> Facts<History, Spec> {
    pub(crate) const NONE: Self = Self {
        same_history: |_, _| None,
        same_internals: |_, _| None,
        draw_input: |_| None,
        input_field: None,
    };
}

/// For a concrete machine that is a test harness: it makes up the requests of a system, with an eye
/// on the specification, and tells a failure in terms of them. Operations run in one.
pub struct Harness<C, Spec> {
    /// Chooses the request of the next step.
    pub(crate) prepare: fn(&mut C, &Fits<Spec>, Turn, &mut Choices),
    /// How many requests of each kind it has made.
    pub(crate) counts: fn(&C) -> Vec<(&'static str, u64)>,
    /// Has the last word on a report, given the states that fitted before the step.
    pub(crate) retell: fn(&mut Violation, &C, &[&Spec]),
}

/// The step that a harness is about to take.
#[derive(Clone, Copy)]
pub struct Turn {
    pub(crate) number: u64,
    pub(crate) is_last: bool,
    /// Whether a report is being gathered.
    pub(crate) is_reported: bool,
}
