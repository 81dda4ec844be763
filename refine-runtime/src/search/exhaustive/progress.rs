//! Finds a state from which a machine can only wait.
//!
//! A wait need not lower the rank, so no single step shows such a hang. The whole graph does.

use super::path::Edge;

/// The steps between states, as far as they bear on progress.
#[derive(Default)]
pub(super) struct Progress {
    /// The states in which the run is over, or which have a step that every layer matches.
    pub(super) moving: Vec<u32>,
    /// Every other step, as the state after it and the state before.
    idle_steps: Vec<(u32, u32)>,
}

impl Progress {
    pub(super) fn add_step(&mut self, from: u32, to: u32, is_matched: bool) {
        match from {
            Edge::START => {}
            _ if is_matched => self.moving.push(from),
            _ => self.idle_steps.push((to, from)),
        }
    }

    /// Of so many `states`, the first from which no steps lead to a moving one.
    pub(super) fn first_doomed(mut self, states: usize) -> Option<usize> {
        self.idle_steps.sort_unstable();
        let mut can_move = vec![false; states];
        while let Some(state) = self.moving.pop() {
            if !std::mem::replace(&mut can_move[state as usize], true) {
                let first = self.idle_steps.partition_point(|step| step.0 < state);
                let steps = self.idle_steps[first..].iter().take_while(|step| step.0 == state);
                self.moving.extend(steps.map(|step| step.1));
            }
        }
        can_move.iter().position(|can| !can)
    }
}
