//! Searches the ways that a specification can go while the concrete machine takes one step.

use std::ops::ControlFlow::{self, Break, Continue};

use super::demand::Demand;
use super::panics::{self, Caught};
use super::spares::Spares;
use super::twins::{Twin, Twins};
use super::{Below, Fits, Lockstep};
use crate::checkable::Checkable;
use crate::map::SpecInput;
use crate::report::{partial_digest, unordered_digest};
use crate::{Choices, Machine, Observable, Rank, RefinementMap, Violation};

/// Says whether a way may end in a state.
pub(super) type Goal<'a, S> = &'a mut dyn FnMut(&mut S) -> bool;

/// A series of the specification's steps.
pub(super) struct Way<S> {
    pub(super) end: Box<S>,
    /// The layers below, once they have seen each step; or how they refused one.
    pub(super) below: Result<Below<S>, Violation>,
    /// The number of the fitting state that it began in.
    pub(super) root: usize,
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

/// How the layers below are taken along each way.
pub(super) struct Layering<'a, S> {
    /// Those of each state that fits.
    pub(super) of_roots: &'a mut [Below<S>],
    /// Whether they may be needed again, so that a way must take a copy.
    pub(super) forks: bool,
    /// If they keep a trail, whether it has pictures.
    pub(super) pictured: Option<bool>,
}

pub(super) struct Ways<'a, M: RefinementMap<C> + Rank<C>, C: Checkable> {
    roots: &'a Fits<M::Spec>,
    demand: &'a Demand<SpecInput<M, C>>,
    spares: &'a mut Spares<M::Spec>,
    budget: u64,
    pub(super) notes_choices: bool,
    pub(super) layers: Option<Layering<'a, M::Spec>>,
    /// The ways that may go on.
    open: Vec<Way<M::Spec>>,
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
        let (layers, open, twins, obstacles) = Default::default();
        Self { roots, demand, spares, budget, notes_choices: false, layers, open, twins, obstacles }
    }

    /// Gives `found` each way to the `goal`, shorter ones first, until it breaks. It may hand a
    /// state back, to be used again.
    pub(super) fn search(
        mut self,
        goal: Goal<'_, M::Spec>,
        mut found: impl FnMut(Way<M::Spec>, &mut Spares<M::Spec>) -> ControlFlow<()>,
    ) -> Obstacles {
        let mut choices =
            if M::Spec::CHOOSES { self.spares.every_choice() } else { Choices::none() };
        let mut flow = (0..self.roots.len())
            .try_for_each(|root| self.go_on(root, None, &mut choices, goal, &mut found));
        let mut at = 0;
        while flow.is_continue() && at < self.open.len() {
            flow = self.go_on(self.open[at].root, Some(at), &mut choices, goal, &mut found);
            at += 1;
        }
        self.open.into_iter().for_each(|way| self.spares.put_back(way.end));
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
        found: &mut impl FnMut(Way<M::Spec>, &mut Spares<M::Spec>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (least, most) = (*self.demand.steps.start(), *self.demand.steps.end());
        loop {
            if let Some(mut way) = self.step(root, parent, choices, goal)? {
                // Own stutters at the end of a way can as well begin the next.
                let ends = (least..=most).contains(&way.counted)
                    && (way.last != Kind::OwnStutter || least == 0)
                    && goal(&mut way.end)
                    && self.may_leave_unchanged(&way);
                let goes_on = match way.last {
                    Kind::Counted => way.counted < most && (Lockstep::<M, C>::HIDES || !ends),
                    Kind::OwnStutter => true,
                    Kind::Spin => false,
                };
                if Lockstep::<M, C>::COMPOSED && (ends || goes_on) {
                    way.below = self.show_below(root, parent, &way.end);
                }
                match (ends, goes_on) {
                    (false, false) => self.spares.put_back(way.end),
                    (false, true) => self.keep(way),
                    (true, false) => found(way, self.spares)?,
                    (true, true) => {
                        let end = self.spares.copy_of(&way.end, false);
                        let below = way.below.as_mut().map(Below::fork).map_err(|it| it.clone());
                        self.keep(Way { end, below, drawn: way.drawn.clone(), ..way });
                        found(way, self.spares)?;
                    }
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
    ) -> ControlFlow<(), Option<Way<M::Spec>>> {
        let (before, steps, counted, drawn) = match parent.map(|at| &self.open[at]) {
            Some(way) => (&*way.end, way.steps, way.counted, &way.drawn[..]),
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
        let kind = Self::kind(before, &state, choices, self.spares);
        self.obstacles.moved |= kind == Kind::Counted;
        self.obstacles.spun |= kind == Kind::Spin;
        let counted = counted + usize::from(kind != Kind::OwnStutter);
        let drawn = match self.notes_choices {
            true => drawn.iter().copied().chain(choices.sequence()).collect(),
            false => Vec::new(),
        };
        let below = Ok(Below::default());
        Continue(Some(Way {
            end: state,
            below,
            root,
            steps: steps + 1,
            counted,
            last: kind,
            drawn,
        }))
    }

    fn kind(
        before: &M::Spec,
        after: &M::Spec,
        choices: &Choices,
        spares: &mut Spares<M::Spec>,
    ) -> Kind {
        if !(M::SPEC_STUTTERS && after.looks_like(before)) {
            Kind::Counted
        } else if M::spec_rank(after) < M::spec_rank(before)
            && !(M::NAMES_INPUT && Self::depends_on_input(before, after, choices, spares))
        {
            Kind::OwnStutter
        } else if M::NAMES_INPUT {
            Kind::Counted
        } else {
            Kind::Spin
        }
    }

    /// Whether another input would have led elsewhere with the same choices. It tries the three
    /// simplest that the step takes without a panic.
    fn depends_on_input(
        before: &M::Spec,
        after: &M::Spec,
        choices: &Choices,
        spares: &mut Spares<M::Spec>,
    ) -> bool {
        let mut leads_elsewhere = |value| {
            let input = (M::FACTS.draw_input)(&mut Choices::from_values([value; 8]))?;
            let mut other = spares.copy_of(before, false);
            other.step(input, &mut Choices::from_values(choices.sequence()));
            let prints_alike = || partial_digest(&other) == partial_digest(after);
            let is_same = other.looks_like(after)
                && Lockstep::<M, C>::same_internals(&other, after).unwrap_or_else(prints_alike);
            spares.put_back(other);
            Some(!is_same)
        };
        let values = [0].into_iter().chain((0..20).map(|power| 1 << power));
        let answers = values.filter_map(|value| panics::catch(|| leads_elsewhere(value)).ok());
        answers.take(3).any(|answer| answer == Some(true))
    }

    /// The layers below a way, once they have seen its step to `state`.
    fn show_below(
        &mut self,
        root: usize,
        parent: Option<usize>,
        state: &M::Spec,
    ) -> Result<Below<M::Spec>, Violation> {
        let Some(Layering { of_roots, forks, pictured }) = &mut self.layers else {
            return Ok(Below::default());
        };
        let (earlier, before) = match parent.map(|at| &mut self.open[at]) {
            Some(Way { below, end, .. }) => {
                (below.as_mut().map_err(|refusal| refusal.clone())?, &**end)
            }
            None => (&mut of_roots[root], &self.roots.get(root).spec),
        };
        let mut below = if *forks { earlier.fork() } else { std::mem::take(earlier) };
        pictured.iter().for_each(|&pictured| below.record_trail(before, pictured));
        below.observe(state).map(|()| below)
    }

    /// Under `spec_rank`, only a loop of the specification matches a step that changed nothing.
    fn may_leave_unchanged(&mut self, way: &Way<M::Spec>) -> bool {
        let (start, end) = (&self.roots.get(way.root).spec, &*way.end);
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

    /// Ways that meet would multiply with each step, so they go on as one. Where they began matters
    /// only to laps and loops.
    fn keep(&mut self, way: Way<M::Spec>) {
        let past = |way: &Way<M::Spec>| {
            let refusal = way.below.as_ref().err().map(Violation::kind);
            (way.counted, self.demand.unchanged.then_some(way.root), refusal)
        };
        let same = |a: &Way<M::Spec>, b: &Way<M::Spec>| match (&a.below, &b.below) {
            _ if past(a) != past(b) || !a.end.looks_like(&b.end) => Some(false),
            (Ok(ours), Ok(theirs)) => Lockstep::<M, C>::same_fit((&a.end, ours), (&b.end, theirs)),
            _ => Lockstep::<M, C>::same_internals(&a.end, &b.end),
        };
        let digest = |way: &Way<M::Spec>| {
            unordered_digest(&(past(way), &way.end, way.below.as_ref().map(Below::digest).ok()))
        };
        if M::Spec::CHOOSES
            && let Twin::At(_) = self.twins.find(&self.open, &way, digest, same)
        {
            self.spares.put_back(way.end);
        } else {
            self.open.push(way);
        }
    }
}
