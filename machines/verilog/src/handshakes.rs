//! Benches for modules that take and give items through valid and ready signals.

use std::collections::VecDeque;
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};

use refine_runtime::{Choices, Draw, machine, rank, refinement_map};

/// The sending end of a channel. It offers items at random, and holds each until it is taken.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sender<T>(Option<T>);

impl<T> Default for Sender<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Clone> Sender<T> {
    /// The item to offer in this cycle: the one that is held, or half the time one from `draw`.
    pub fn offer(
        &mut self,
        choices: &mut Choices,
        draw: impl FnOnce(&mut Choices) -> T,
    ) -> Option<T> {
        if self.0.is_none() && choices.flip() {
            self.0 = Some(draw(choices));
        }
        self.0.clone()
    }

    /// The item that moves in this cycle, given whether the receiver is ready.
    pub fn settle(&mut self, is_ready: bool) -> Option<T> {
        self.0.take_if(|_| is_ready)
    }
}

/// Drives one cycle of a module: see [`Handshakes::new`].
type Cycle<Module, In, Out> = fn(&mut Module, Option<In>, bool) -> (bool, Option<Out>);

/// A machine that feeds a module items and takes its results, with random stalls on both sides.
///
/// Under the map [`InOrder`], the module must give the results that are due, in order, and in time.
/// It must also hold each result that it offers until that is taken.
///
/// ```
/// # #[refine_verilog::verilog(top = "queue", files = ["tests/rtl/queue.sv"], parameters(DEPTH = 3),
/// #     clock = "clk", reset = "!rst_n", netlist = "tests/rtl/queue.netlist")]
/// # struct Queue;
/// use refine_runtime::Search;
/// use refine_verilog::{Handshakes, InOrder};
///
/// let bench = Handshakes::new(Queue::new(), |queue, item, ready| {
///     (queue.push, queue.data_in, queue.pop) = (item.is_some(), item.unwrap_or(0), ready);
///     let wires = (!queue.full(), (!queue.empty()).then(|| queue.data_out()));
///     queue.tick();
///     wires
/// });
/// Search::new(InOrder, |_| bench.clone()).cases(10).assert();
/// ```
#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Handshakes<Module, In, Out> {
    module: Module,
    rules: Rules<Module, In, Out>,
    sender: Sender<In>,
    /// The items that have gone in, and have no results yet.
    gathered: Vec<In>,
    /// How many results are due.
    due: usize,
    /// The latest result that was taken.
    given: Option<Out>,
    /// The result that was offered in the latest cycle, and not taken.
    refused: Option<Out>,
    has_withdrawn: bool,
    /// Whether no more is offered until all results are out, so that a module cannot rely on more.
    is_draining: bool,
    moved: Option<Transfer<Out>>,
    was_held_up: bool,
    /// The cycles since an item last moved, in which the module was not held up.
    idle: u32,
}

/// What stays the same through a run, and so is no part of the state.
#[derive(Clone)]
struct Rules<Module, In, Out> {
    cycle: Cycle<Module, In, Out>,
    draw: fn(&mut Choices) -> In,
    results: fn(&[In]) -> Vec<Out>,
    capacity: usize,
    latency: u32,
    may_withdraw: bool,
}

impl<Module, T: Clone + Draw> Handshakes<Module, T, T> {
    /// A bench for a module that gives back what it takes, such as a queue.
    ///
    /// `cycle` gets the item on offer, if any, and whether the receiver is ready. It sets the inputs,
    /// reads whether the module is ready and which result it offers, ticks, and returns those two.
    pub fn new(module: Module, cycle: Cycle<Module, T, T>) -> Self {
        Self::with_results(module, cycle, T::draw, <[T]>::to_vec)
    }
}

impl<Module, In, Out> Handshakes<Module, In, Out> {
    /// As [`new`](Self::new), for a module that computes, and with items from `draw`.
    ///
    /// Each time an item goes in, `results` gets those that have no results yet. It returns the
    /// results that are now due, or none if more items are needed, as when bytes are packed into words.
    pub fn with_results(
        module: Module,
        cycle: Cycle<Module, In, Out>,
        draw: fn(&mut Choices) -> In,
        results: fn(&[In]) -> Vec<Out>,
    ) -> Self {
        let rules = Rules { cycle, draw, results, capacity: 64, latency: 100, may_withdraw: false };
        let (sender, gathered, due, given, moved, was_held_up, idle) = Default::default();
        let (refused, has_withdrawn, is_draining) = Default::default();
        Self {
            module,
            rules,
            sender,
            gathered,
            due,
            given,
            refused,
            has_withdrawn,
            is_draining,
            moved,
            was_held_up,
            idle,
        }
    }

    /// Draws the items with `draw`. An exhaustive search needs there to be few.
    #[must_use]
    pub fn items(mut self, draw: fn(&mut Choices) -> In) -> Self {
        self.rules.draw = draw;
        self
    }

    /// The most results that the module may owe. The default is 64. Without such a bound, a module
    /// that took every item and gave nothing would pass.
    #[must_use]
    pub fn capacity(mut self, results: usize) -> Self {
        self.rules.capacity = results;
        self
    }

    /// The most cycles that the module may spend between one item's move and the next, not counting
    /// those in which it is held up. The default is 100.
    #[must_use]
    pub fn latency(mut self, cycles: u32) -> Self {
        self.rules.latency = cycles;
        self
    }

    /// Lets the module withdraw or change a result that has not been taken. By default that fails.
    #[must_use]
    pub fn allow_withdrawal(mut self) -> Self {
        self.rules.may_withdraw = true;
        self
    }

    /// The module, as for a search's situations.
    pub fn module(&self) -> &Module {
        &self.module
    }
}

#[machine]
impl<Module, In: Clone, Out: Clone + PartialEq> Handshakes<Module, In, Out> {
    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        let (item, is_ready) = (self.offer(choices), !choices.flip());
        let has_work = item.is_some() || self.due > 0;
        let (takes, result) = (self.rules.cycle)(&mut self.module, item, is_ready);
        self.has_withdrawn = self.refused.is_some() && self.refused != result;
        self.refused = result.clone().filter(|_| !is_ready && !self.rules.may_withdraw);

        let (taken, result) = (self.sender.settle(takes), result.filter(|_| is_ready));
        let (has_moved, gives) = (taken.is_some() || result.is_some(), result.is_some());
        let added = taken.map(|item| self.gather(item)).unwrap_or_default();
        self.due = (self.due + added.len()).saturating_sub(gives.into());
        self.given = result.or(self.given.take());
        self.moved = has_moved.then_some(Transfer { added, gives });
        self.was_held_up = !(is_ready && has_work);
        self.idle = if has_moved { 0 } else { self.idle + u32::from(!self.was_held_up) };
    }

    fn offer(&mut self, choices: &mut Choices) -> Option<In> {
        self.is_draining &= self.due > 0;
        if self.is_draining {
            return None;
        }
        let item = self.sender.offer(choices, self.rules.draw);
        self.is_draining = item.is_none() && self.due > 0 && choices.chance(1, 64);
        item
    }

    fn gather(&mut self, item: In) -> Vec<Out> {
        self.gathered.push(item);
        let results = (self.rules.results)(&self.gathered);
        if !results.is_empty() {
            self.gathered.clear();
        }
        results
    }
}

/// What moved in one cycle.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transfer<Out> {
    /// The results that became due.
    added: Vec<Out>,
    gives: bool,
}

/// The specification of [`Handshakes`]: a queue of the results that are due.
#[machine]
#[derive(Clone, Debug)]
pub struct Stream<Out> {
    /// `None` before the first result, and after one that was not due.
    result: Option<Out>,
    owes_too_many: bool,
    withdrew_a_result: bool,
    #[internal]
    due: VecDeque<Out>,
}

#[machine]
impl<Out: Clone + Debug> Stream<Out> {
    #[step]
    fn transfer(&mut self, Transfer { added, gives }: Transfer<Out>) {
        self.due.extend(added);
        if gives {
            self.result = self.due.pop_front();
        }
    }
}

/// The map of [`Handshakes`].
#[refinement_map(InOrder, input = bench.moved, waiting = bench.was_held_up)]
pub fn in_order<Module, In, Out>(bench: &Handshakes<Module, In, Out>) -> Stream<Out>
where
    Module: Clone + Debug,
    In: Clone + Debug,
    Out: Clone + Debug + PartialEq,
{
    Stream {
        result: bench.given,
        owes_too_many: bench.due > bench.rules.capacity,
        withdrew_a_result: bench.has_withdrawn,
        due: VecDeque::new(),
    }
}

#[rank(InOrder)]
fn cycles_left<Module, In, Out>(bench: &Handshakes<Module, In, Out>) -> u32 {
    bench.rules.latency.saturating_sub(bench.idle)
}

impl<Module, In, Out> Debug for Rules<Module, In, Out> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rules")
            .field("capacity", &self.capacity)
            .field("latency", &self.latency)
            .finish()
    }
}

impl<Module, In, Out> PartialEq for Rules<Module, In, Out> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<Module, In, Out> Eq for Rules<Module, In, Out> {}

impl<Module, In, Out> Hash for Rules<Module, In, Out> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
