//! Searches the ways that a specification can go while the concrete machine takes one step.

use std::ops::ControlFlow::{self, Break, Continue};

use super::demand::Demand;
use super::panics::{self, Caught};
use super::spares::Spares;
use super::twins::{Twin, Twins};
use super::{Fits, Lockstep};
use crate::checkable::Checkable;
use crate::map::SpecInput;
use crate::report::unordered_digest;
use crate::{Choices, Machine, Observable, Rank, RefinementMap};

/// Says whether a way may end in a state.
pub(super) type Goal<'a, S> = &'a mut dyn FnMut(&mut S) -> bool;

/// A way that reached the goal.
pub(super) struct Way<'a, S> {
    /// The states before its end, last first. They are listed only for the layers below.
    pub(super) via: Vec<&'a S>,
    pub(super) end: Node<S>,
}

/// A way so far.
pub(super) struct Node<S> {
    pub(super) state: Box<S>,
    /// The number of the fitting state that it began in.
    pub(super) root: usize,
    /// The node before. `None` after the first step.
    parent: Option<usize>,
    pub(super) steps: usize,
    /// Those of its steps that were not the specification's own stutters.
    pub(super) counted: usize,
    last: Kind,
    /// The values of its choices, if the search is to note them.
    pub(super) drawn: Vec<u64>,
}

/// What a search met, which explains why no way reached the goal.
#[derive(Default)]
pub(super) struct Obstacles {
    pub(super) too_many: bool,
    pub(super) panic: Option<Caught>,
    /// Whether a way may have been a loop, and `#[internal]` fields could not be compared.
    pub(super) incomparable: bool,
    pub(super) spun: bool,
    pub(super) moved: bool,
}

/// What one step of the specification is to a way.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Counted,
    /// Under `spec_rank`: it shows nothing, lowers that rank, and ignores the input.
    OwnStutter,
    /// Under `spec_rank`: it shows nothing, keeps that rank up, and has no input to answer.
    Spin,
}

pub(super) struct Ways<'a, M: RefinementMap<C> + Rank<C>, C: Checkable> {
    roots: &'a Fits<M::Spec>,
    demand: &'a Demand<SpecInput<M, C>>,
    spares: &'a mut Spares<M::Spec>,
    budget: u64,
    pub(super) notes_choices: bool,
    nodes: Vec<Node<M::Spec>>,
    twins: Twins,
    obstacles: Obstacles,
}

impl<'a, M: RefinementMap<C> + Rank<C>, C: Checkable> Ways<'a, M, C> {
    pub(super) fn new(
        roots: &'a Fits<M::Spec>,
        demand: &'a Demand<SpecInput<M, C>>,
        spares: &'a mut Spares<M::Spec>,
        max_successors: u64,
    ) -> Self {
        let is_bounded = !M::Spec::CHOOSES && !M::SPEC_STUTTERS;
        let budget = if is_bounded { u64::MAX } else { max_successors };
        let budget = budget.saturating_mul(roots.len() as u64);
        let (nodes, twins, obstacles) = Default::default();
        Self { roots, demand, spares, budget, notes_choices: false, nodes, twins, obstacles }
    }

    /// Gives `found` each way to the `goal`, shorter ones first, until it breaks. It may hand a
    /// state back, to be used again.
    pub(super) fn search(
        mut self,
        goal: Goal<'_, M::Spec>,
        mut found: impl FnMut(Way<'_, M::Spec>, &mut Spares<M::Spec>) -> ControlFlow<()>,
    ) -> Obstacles {
        let mut choices =
            if M::Spec::CHOOSES { self.spares.every_choice() } else { Choices::none() };
        let mut flow = (0..self.roots.len())
            .try_for_each(|root| self.go_on(root, None, &mut choices, goal, &mut found));
        let mut at = 0;
        while flow.is_continue() && at < self.nodes.len() {
            flow = self.go_on(self.nodes[at].root, Some(at), &mut choices, goal, &mut found);
            at += 1;
        }
        self.nodes.into_iter().for_each(|node| self.spares.put_back(node.state));
        self.spares.choices = Some(choices);
        self.obstacles
    }

    /// Tries each step that makes one way longer.
    fn go_on(
        &mut self,
        root: usize,
        parent: Option<usize>,
        choices: &mut Choices,
        goal: Goal<'_, M::Spec>,
        found: &mut impl FnMut(Way<'_, M::Spec>, &mut Spares<M::Spec>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (least, most) = (*self.demand.steps.start(), *self.demand.steps.end());
        loop {
            if let Some(mut node) = self.step(root, parent, choices, goal)? {
                // Own stutters at the end of a way can as well begin the next.
                let ends = (least..=most).contains(&node.counted)
                    && (node.last != Kind::OwnStutter || least == 0)
                    && goal(&mut node.state)
                    && self.may_leave_unchanged(&node);
                let goes_on = match node.last {
                    Kind::Counted => node.counted < most && (Lockstep::<M, C>::HIDES || !ends),
                    Kind::OwnStutter => true,
                    Kind::Spin => false,
                };
                if ends && goes_on {
                    let state = self.spares.copy_of(&node.state, false);
                    self.keep(Node { state, drawn: node.drawn.clone(), ..node });
                }
                if ends {
                    let earlier = std::iter::successors(parent, |&at| self.nodes[at].parent);
                    let earlier = earlier.take_while(|_| Lockstep::<M, C>::COMPOSED);
                    let via = earlier.map(|at| &*self.nodes[at].state).collect();
                    found(Way { via, end: node }, self.spares)?;
                } else if goes_on {
                    self.keep(node);
                } else {
                    self.spares.put_back(node.state);
                }
            }
            if !choices.next_sequence() {
                return Continue(());
            }
        }
    }

    /// The way with one more step, if the specification has a step for these `choices`.
    #[inline(always)]
    fn step(
        &mut self,
        root: usize,
        parent: Option<usize>,
        choices: &mut Choices,
        goal: Goal<'_, M::Spec>,
    ) -> ControlFlow<(), Option<Node<M::Spec>>> {
        let (before, steps, counted, drawn) = match parent.map(|at| &self.nodes[at]) {
            Some(node) => (&*node.state, node.steps, node.counted, &node.drawn[..]),
            None => (&self.roots.get(root).spec, 0, 0, &[][..]),
        };
        let Some(input) = self.demand.input_after(counted) else { return Break(()) };
        let mut state = self.spares.copy_of(before, parent.is_none());
        let is_halted = M::Spec::HALTS && before.halted();
        if is_halted && (C::CAN_HALT || !goal(&mut state)) {
            self.spares.put_back(state);
            return Continue(None);
        }
        self.obstacles.too_many = self.budget == 0;
        let Some(budget) = self.budget.checked_sub(1) else { return Break(()) };
        self.budget = budget;

        match panics::catch(|| state.step(input.clone(), choices)) {
            Ok(()) if !is_halted || state.halted() && state.looks_like(before) => {}
            Err(caught) if !is_halted => {
                self.obstacles.panic.get_or_insert(caught);
                return Continue(None);
            }
            _ => return Continue(None),
        }
        let kind = Self::kind(before, &state, choices);
        self.obstacles.moved |= kind == Kind::Counted;
        self.obstacles.spun |= kind == Kind::Spin;
        let counted = counted + usize::from(kind != Kind::OwnStutter);
        let drawn = match self.notes_choices {
            true => drawn.iter().copied().chain(choices.sequence()).collect(),
            false => Vec::new(),
        };
        Continue(Some(Node { state, root, parent, steps: steps + 1, counted, last: kind, drawn }))
    }

    fn kind(before: &M::Spec, after: &M::Spec, choices: &Choices) -> Kind {
        if !(M::SPEC_STUTTERS && after.looks_like(before)) {
            Kind::Counted
        } else if M::spec_rank(after) < M::spec_rank(before)
            && !(M::NAMES_INPUT && Self::depends_on_input(before, after, choices))
        {
            Kind::OwnStutter
        } else if M::NAMES_INPUT {
            Kind::Counted
        } else {
            Kind::Spin
        }
    }

    /// Whether one of the simplest inputs would have led elsewhere, with the same choices.
    fn depends_on_input(before: &M::Spec, after: &M::Spec, choices: &Choices) -> bool {
        (0..3).any(|value| {
            let leads_elsewhere = || {
                let input = (M::FACTS.draw_input)(&mut Choices::from_values([value; 8]))?;
                let mut other = before.clone();
                other.step(input, &mut Choices::from_values(choices.sequence()));
                let prints_alike = || unordered_digest(&other) == unordered_digest(after);
                let same = Lockstep::<M, C>::same_internals(&other, after);
                Some(!(other.looks_like(after) && same.unwrap_or_else(prints_alike)))
            };
            matches!(panics::catch(leads_elsewhere), Ok(Some(true)))
        })
    }

    /// Under `spec_rank`, only a loop of the specification matches a step that changed nothing.
    fn may_leave_unchanged(&mut self, node: &Node<M::Spec>) -> bool {
        let (start, end) = (&self.roots.get(node.root).spec, &*node.state);
        if !(M::SPEC_STUTTERS && self.demand.unchanged) {
            return true;
        }
        if M::spec_rank(start) != M::spec_rank(end) {
            return false;
        }
        let is_loop = Lockstep::<M, C>::same_internals(start, end);
        self.obstacles.incomparable |= is_loop.is_none();
        is_loop == Some(true)
    }

    /// Ways that meet would multiply with each step, so they go on as one, unless it matters
    /// where they came from.
    fn keep(&mut self, node: Node<M::Spec>) {
        let past = |node: &Node<M::Spec>| match (Lockstep::<M, C>::COMPOSED, self.demand.unchanged)
        {
            (true, _) => (node.counted, node.root, node.parent),
            (false, true) => (node.counted, node.root, None),
            (false, false) => (node.counted, 0, None),
        };
        let same = |a: &Node<M::Spec>, b: &Node<M::Spec>| {
            let is_alike = past(a) == past(b) && a.state.looks_like(&b.state);
            if is_alike {
                Lockstep::<M, C>::same_internals(&a.state, &b.state)
            } else {
                Some(false)
            }
        };
        let digest = |node: &Node<M::Spec>| unordered_digest(&(past(node), &node.state));
        if M::Spec::CHOOSES
            && let Twin::At(_) = self.twins.find(&self.nodes, &node, digest, same)
        {
            self.spares.put_back(node.state);
        } else {
            self.nodes.push(node);
        }
    }
}
