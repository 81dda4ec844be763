//! Finds a state from which a machine can only wait.
//!
//! A wait need not lower the rank, so no single step shows such a hang. The whole graph does.

/// The steps between states, as far as they bear on progress.
#[derive(Default)]
pub(super) struct Progress {
    /// The states in which the run is over, or which have a step that every layer matches.
    pub(super) moving: Vec<u32>,
    /// Every step, as the state after it and the state before.
    pub(super) steps: Vec<(u32, u32)>,
}

impl Progress {
    /// Of so many `states`, the first from which no steps lead to a moving one.
    pub(super) fn first_doomed(mut self, states: usize) -> Option<usize> {
        self.steps.sort_unstable();
        let mut can_move = vec![false; states];
        while let Some(state) = self.moving.pop() {
            if !std::mem::replace(&mut can_move[state as usize], true) {
                let first = self.steps.partition_point(|step| step.0 < state);
                let steps = self.steps[first..].iter().take_while(|step| step.0 == state);
                self.moving.extend(steps.map(|step| step.1));
            }
        }
        can_move.iter().position(|can| !can)
    }
}
