//! Searches the states that a specification can reach while the concrete machine takes one step.

use super::Lockstep;
use crate::map::SpecInput;
use crate::report::lens::{self, Lens};
use crate::{Choices, Machine, Observable, Rank, RefinementMap};

pub(super) enum Outcome<S> {
    /// The states on the way, the wanted one last. Unless `unique`, another state with other
    /// `#[internal]` fields might have done as well.
    Found {
        path: Vec<S>,
        unique: bool,
    },
    NotFound,
    /// The specification can only stutter, and its rank does not fall.
    SpecStuck,
    TooMany,
}

/// A state that the search may go on from.
struct Node<S> {
    state: S,
    /// `None` for a successor of the root.
    parent: Option<usize>,
    visible_steps: usize,
}

pub(super) struct Successors<'a, M: RefinementMap<C>, C: Machine> {
    root: &'a M::Spec,
    input: SpecInput<M, C>,
    budget: u64,
    nodes: Vec<Node<M::Spec>>,
}

impl<'a, M: RefinementMap<C> + Rank<C>, C: Machine> Successors<'a, M, C> {
    /// Whether two successors can look alike and differ.
    const AMBIGUOUS: bool = M::Spec::CHOOSES && !M::Spec::INTERNAL.is_empty();

    pub(super) fn of(root: &'a M::Spec, input: SpecInput<M, C>, budget: u64) -> Self {
        let bounded_by_skip = !M::Spec::CHOOSES && !M::SPEC_STUTTERS;
        let budget = if bounded_by_skip { u64::MAX } else { budget };
        Self { root, input, budget, nodes: Vec::new() }
    }

    /// Looks breadth-first, so the path is a shortest one.
    pub(super) fn find(mut self, mut wanted: impl FnMut(&mut M::Spec) -> bool) -> Outcome<M::Spec> {
        let mut choices = if M::Spec::CHOOSES { Choices::every() } else { Choices::none() };
        let mut found: Option<Node<M::Spec>> = None;
        let (mut moved, mut stuck) = (false, false);
        let mut parent = None;

        while parent.is_none_or(|index| index < self.nodes.len()) {
            let mut more = !Lockstep::<M, C>::is_stopped(self.state(parent).0);
            while more {
                let Some(budget) = self.budget.checked_sub(1) else {
                    return found.map_or(Outcome::TooMany, |node| self.path_to(node, false));
                };
                self.budget = budget;
                let (from, visible_steps) = self.state(parent);
                let mut state = from.clone();
                state.step(self.input.clone(), &mut choices);
                more = choices.next_sequence();

                if wanted(&mut state) {
                    let node = Node { state, parent, visible_steps };
                    match found {
                        None if !Self::AMBIGUOUS => return self.path_to(node, true),
                        None => found = Some(node),
                        Some(first) if !identical(&first.state, &node.state) => {
                            return self.path_to(first, false);
                        }
                        Some(_) => {}
                    }
                } else if M::SPEC_STUTTERS && state.looks_like(from) {
                    if M::spec_rank(&state) < M::spec_rank(from) {
                        self.nodes.push(Node { state, parent, visible_steps });
                    } else {
                        stuck = true;
                    }
                } else {
                    moved = true;
                    if visible_steps + 1 < M::MAX_SKIP {
                        self.nodes.push(Node { state, parent, visible_steps: visible_steps + 1 });
                    }
                }
            }
            parent = Some(parent.map_or(0, |index| index + 1));
        }
        match found {
            Some(node) => self.path_to(node, true),
            None if stuck && !moved => Outcome::SpecStuck,
            None => Outcome::NotFound,
        }
    }

    fn state(&self, node: Option<usize>) -> (&M::Spec, usize) {
        node.map_or((self.root, 0), |at| (&self.nodes[at].state, self.nodes[at].visible_steps))
    }

    fn path_to(mut self, mut node: Node<M::Spec>, unique: bool) -> Outcome<M::Spec> {
        let mut path = Vec::new();
        loop {
            path.push(node.state);
            // A parent comes before its child, so removing it moves none of its ancestors.
            let Some(parent) = node.parent else { break };
            node = self.nodes.swap_remove(parent);
        }
        path.reverse();
        Outcome::Found { path, unique }
    }
}

/// Whether two states are the same, `#[internal]` fields included.
pub(super) fn identical<S: Observable>(a: &S, b: &S) -> bool {
    lens::show(a, Lens::Whole) == lens::show(b, Lens::Whole)
}
