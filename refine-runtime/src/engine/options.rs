//! The settings that every driver has.

use std::sync::Arc;

use crate::{Explain, RefinementMap};

/// How steps are judged. Every layer of a composition has the same.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(crate) safety: bool,
    pub(crate) liveness: bool,
    pub(crate) compare_in_full: bool,
    /// Whether an input that is never set again counts as a hang.
    pub(crate) suspects_input: bool,
    /// Whether, of many states that fit, one may be followed alone.
    pub(crate) may_lead: bool,
    /// Whether an exhaustive search has found that the run ends in a wait with no way out.
    pub(crate) is_doomed: bool,
    pub(crate) max_successors: u64,
    pub(crate) max_spec_states: usize,
    /// How many steps a report looks back.
    pub(crate) lookback: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            safety: true,
            liveness: true,
            compare_in_full: false,
            suspects_input: true,
            may_lead: true,
            is_doomed: false,
            max_successors: 10_000,
            max_spec_states: 4096,
            lookback: 48,
        }
    }
}

pub(crate) type Explainer<M, C> = Option<Arc<dyn Explain<C, <M as RefinementMap<C>>::Spec>>>;

/// The builder methods that every driver has. `$options` and `$explain` are paths from `self`.
macro_rules! shared_settings {
    ($($options:ident).+, $($explain:ident).+) => {
        /// Ignores ranks, so a hang goes unseen. Undoes [`liveness_only`](Self::liveness_only).
        pub fn safety_only(mut self) -> Self {
            (self.$($options).+.safety, self.$($options).+.liveness) = (true, false);
            self
        }

        /// Looks for hangs alone: any change of the mapped state counts as a match. Undoes
        /// [`safety_only`](Self::safety_only).
        pub fn liveness_only(mut self) -> Self {
            (self.$($options).+.safety, self.$($options).+.liveness) = (false, true);
            self
        }

        /// Builds the whole mapped state at every step and compares all of it with a stepped
        /// clone of the specification: Algorithm 1 of Jain and Manolios. The verdict is the same,
        /// and the cost grows with the state.
        pub fn compare_in_full(mut self) -> Self {
            self.$($options).+.compare_in_full = true;
            self
        }

        /// The most successors of a nondeterministic or stuttering specification to try for
        /// each of its states that fits, in one concrete step. If none fits, the answer is
        /// [`Incomplete`](crate::ViolationKind::Incomplete). The default is 10,000.
        pub fn max_successors(mut self, count: u64) -> Self {
            self.$($options).+.max_successors = count;
            self
        }

        /// The most states of the specification to follow at once, when several fit the run and
        /// differ in `#[internal]` fields. Past it the check goes on with a few of them, and a
        /// step that none of those allows is [`Incomplete`](crate::ViolationKind::Incomplete).
        /// The default is 4,096.
        pub fn max_spec_states(mut self, count: usize) -> Self {
            self.$($options).+.max_spec_states = count.max(1);
            self
        }

        /// How many steps before a failure its pictures cover: 48 by default, and held to
        /// between 1 and 10,000. The text report lists the last few of them.
        pub fn lookback(mut self, steps: usize) -> Self {
            self.$($options).+.lookback = steps.clamp(1, 10_000);
            self
        }

        /// Words the report in the design's own terms.
        pub fn explain_with(mut self, explain: impl crate::Explain<C, M::Spec> + 'static) -> Self {
            self.$($explain).+ = Some(std::sync::Arc::new(explain));
            self
        }
    };
}

pub(crate) use shared_settings;
