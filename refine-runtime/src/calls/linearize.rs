//! Linearizability as refinement.
//!
//! The concrete machine goes through the returns in order. For each, the specification may first
//! let any calls that overlap it take effect, which are its stutters, and must then let the
//! returning call take effect, unless it already has. The engine follows every order that fits.

use std::cell::Cell;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::rc::Rc;

use super::Operations;
use super::account::{allowed_replies, indented, one_of};
use crate::engine::{Lockstep, Options, panics};
use crate::report::brief;
use crate::{
    Choices, Machine, Observable, Rank, RefinementMap, Report, State, Violation, ViolationKind,
    WellFounded,
};

/// How many of the calls that returned before a failing one began are listed.
const EARLIER_CALLS: usize = 24;

pub(super) struct Completed<Call, Reply> {
    pub(super) client: usize,
    pub(super) began: u64,
    pub(super) returned: u64,
    pub(super) call: Call,
    pub(super) reply: Reply,
}

type Calls<'a, O, Model> =
    &'a [Completed<<O as Operations<Model>>::Call, <O as Operations<Model>>::Reply>];

/// The concrete machine. Calls are numbered in the order of their returns.
#[derive(Clone, Debug)]
struct Returns<S> {
    start: S,
    returned: usize,
    /// The calls that had begun at the latest return, and were still running.
    running: Rc<[usize]>,
}

impl<S: Clone + Debug> State for Returns<S> {
    type History = ();

    fn start_history(&self) {}
}

impl<S: Clone + Debug> Machine for Returns<S> {
    type Input = Rc<[usize]>;

    fn step(&mut self, running: Rc<[usize]>, _: &mut Choices) {
        (self.returned, self.running) = (self.returned + 1, running);
    }
}

/// What the orders have come to, beside their states.
#[derive(Default)]
struct Seen {
    /// The first call that the model did not allow.
    forbidden: Cell<Option<usize>>,
    /// The latest call to which, at its return, the model gave another result.
    contradicted: Cell<Option<usize>>,
}

/// The specification: one order in which the calls so far may have taken effect.
struct Order<'a, O: Operations<Model>, Model> {
    calls: Calls<'a, O, Model>,
    seen: &'a Seen,
    /// How many returns it explains, which is all that is compared. `None` once a result is wrong.
    explained: Option<usize>,
    model: Model,
    /// The calls that have taken effect and not yet returned, sorted.
    early: Vec<usize>,
}

impl<O: Operations<Model>, Model: Clone> Clone for Order<'_, O, Model> {
    fn clone(&self) -> Self {
        Self { model: self.model.clone(), early: self.early.clone(), ..*self }
    }
}

impl<O: Operations<Model>, Model: Debug> Debug for Order<'_, O, Model> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.explained, &self.model, &self.early).fmt(f)
    }
}

impl<O: Operations<Model>, Model: Clone + Debug> State for Order<'_, O, Model> {
    type History = ();

    fn start_history(&self) {}
}

impl<O: Operations<Model>, Model: Clone + Debug> Machine for Order<'_, O, Model> {
    type Input = Rc<[usize]>;

    const CHOOSES: bool = true;

    fn step(&mut self, running: Rc<[usize]>, choices: &mut Choices) {
        let Some(returning) = self.explained else { return };
        if self.early.first() == Some(&returning) {
            self.early.remove(0);
            self.explained = Some(returning + 1);
            return;
        }
        let waiting = running.iter().copied().filter(|call| !self.early.contains(call));
        let next = choices.pick(&Vec::from_iter([returning].into_iter().chain(waiting)));
        let Completed { call, reply, .. } = &self.calls[next];
        if !O::allows(&self.model, call) {
            self.seen.forbidden.update(|first| first.or(Some(next)));
            self.explained = None;
        } else if !O::same_reply(&O::answer(&mut self.model, call, choices), reply) {
            self.seen
                .contradicted
                .update(|latest| latest.max(Some(next).filter(|_| next == returning)));
            self.explained = None;
        } else if next == returning {
            self.explained = Some(returning + 1);
        } else {
            self.early.insert(self.early.partition_point(|&early| early < next), next);
        }
    }
}

impl<O: Operations<Model>, Model: Debug> Observable for Order<'_, O, Model> {
    const INTERNAL: &'static [&'static str] = &["model", "early"];

    fn looks_like(&self, other: &Self) -> bool {
        self.explained == other.explained
    }

    fn __same_internals(&self, other: &Self) -> Option<bool> {
        if self.early == other.early {
            O::same_model(&self.model, &other.model)
        } else {
            Some(false)
        }
    }
}

struct Linearizable<O>(PhantomData<O>);

impl<'a, O: Operations<Model>, Model: Clone + Debug> RefinementMap<Returns<Order<'a, O, Model>>>
    for Linearizable<O>
{
    type Spec = Order<'a, O, Model>;

    const NAMES_INPUT: bool = true;
    const SPEC_STUTTERS: bool = true;

    fn project(returns: &Returns<Self::Spec>, (): &()) -> Self::Spec {
        Order { explained: Some(returns.returned), ..returns.start.clone() }
    }

    fn agrees(returns: &Returns<Self::Spec>, (): &(), order: &mut Self::Spec) -> bool {
        order.explained == Some(returns.returned)
    }

    fn input(returns: &Returns<Self::Spec>, (): &()) -> Option<Rc<[usize]>> {
        Some(returns.running.clone())
    }

    fn spec_rank(order: &Self::Spec) -> impl WellFounded + 'static {
        usize::MAX - order.early.len()
    }

    fn name() -> &'static str {
        O::NAME
    }
}

/// Every step has an input, so none can stutter.
impl<O, C> Rank<C> for Linearizable<O> {
    type Value = bool;

    fn rank(_: &C) -> bool {
        false
    }
}

/// `calls` are in the order of their returns.
pub(super) fn linearize<O: Operations<Model>, Model: Clone + Debug>(
    model: &Model,
    calls: Calls<'_, O, Model>,
    max_spec_states: usize,
) -> Result<Report, Violation> {
    let seen = &Seen::default();
    let start =
        Order::<O, Model> { calls, seen, explained: Some(0), model: model.clone(), early: vec![] };
    let mut returns = Returns { start, returned: 0, running: Rc::from([]) };
    let options = Options { max_spec_states, max_successors: 1 << 20, ..Options::default() };
    let mut lockstep = Lockstep::<Linearizable<O>, _>::start(&returns, None, options)?;

    let mut unbegun: Vec<_> = (0..calls.len()).collect();
    unbegun.sort_by_key(|&call| std::cmp::Reverse(calls[call].began));
    let mut running = Vec::new();
    for (returning, Completed { returned, .. }) in calls.iter().enumerate() {
        running
            .extend(std::iter::from_fn(|| unbegun.pop_if(|call| calls[*call].began < *returned)));
        running.retain(|&call| call != returning);
        returns.step(running.as_slice().into(), &mut Choices::none());

        let judged = panics::catch(|| lockstep.observe(&returns));
        if let Err(violation) =
            judged.unwrap_or_else(|caught| Err(lockstep.panicked(&returns, &caught)))
        {
            let mut violation = lockstep.locate(violation);
            let (first, others) = lockstep.fits.specs();
            let orders: Vec<_> = [first].into_iter().chain(others).collect();
            if let Some(call) = seen.forbidden.get() {
                leave_undecided::<O, Model>(&mut violation, &calls[call].call);
            } else if violation.kind() == ViolationKind::Panic
                && seen.contradicted.get() == Some(returning)
            {
                violation.0.kind = ViolationKind::Safety;
                violation
                    .note(format!("in some orders the model panicked: {}", violation.0.reason));
            }
            _ = panics::catch(|| retell(&mut violation, calls, returning, &orders));
            return Err(violation);
        }
    }
    lockstep.finish(&returns)?.into_checked()
}

fn retell<O: Operations<Model>, Model: Clone + Debug>(
    violation: &mut Violation,
    calls: Calls<'_, O, Model>,
    failing: usize,
    orders: &[&Order<'_, O, Model>],
) {
    let last = &calls[failing];
    match violation.kind() {
        ViolationKind::Safety => {
            violation.0.reason = "no order of these calls gives their results in the model".into();
        }
        ViolationKind::Panic => violation.0.reason.insert_str(0, "the model panicked: "),
        _ => {}
    }

    let earlier = calls.partition_point(|call| call.returned < last.began);
    let omitted = earlier.saturating_sub(EARLIER_CALLS);
    let mut listed: Vec<_> =
        calls[omitted..].iter().filter(|call| call.began < last.returned).collect();
    listed.sort_by_key(|call| call.began);
    let mut lines = vec!["client  began  returned  call".to_owned()];
    lines.extend((omitted > 0).then(|| format!("({omitted} earlier calls are not listed)")));
    lines.extend(listed.into_iter().map(|Completed { client, began, returned, call, reply }| {
        let mark = match *returned {
            time if time == last.returned => "   <- the first return that no order explains",
            time if time > last.began => "   (overlaps it)",
            _ => "",
        };
        let (call, result) = (O::spell(call).text(), brief(O::result(reply)));
        format!("{client:<6}  {began:<5}  {returned:<8}  {call} -> {result}{mark}")
    }));
    violation.0.account = vec![indented(lines)];

    let models =
        orders.iter().map(|order| &order.model).filter(|model| O::allows(model, &last.call));
    let replies = allowed_replies::<O, Model>(models, &last.call);
    if !replies.is_empty() {
        let replies = one_of::<O, Model>(&replies);
        violation.note(format!("after the calls that had returned, the model gives {replies}"));
    }
}

/// The calls may have happened in the order that came to `call`, and after that anything is allowed.
fn leave_undecided<O: Operations<Model>, Model>(violation: &mut Violation, call: &O::Call) {
    violation.0.kind = ViolationKind::Incomplete;
    violation.0.reason = format!(
        "no order of these calls gives their results, but in one the model has no answer to `{}`: \
         its `#[when]`, or a range that reads the model, does not allow it",
        O::spell(call).text()
    );
}
