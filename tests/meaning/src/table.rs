//! Machines and maps that are read from tables. Both the reference and the real check run them.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use refine_runtime::Choices;

use crate::terms::{Inputs, Spelling, Terms};

/// How many different inputs there are.
pub const LETTERS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    /// All that a specification shows.
    pub shown: u8,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub row: u8,
    /// Rises with each step, and by more for a later option.
    pub count: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub shown: u8,
    pub halted: bool,
    pub spec_rank: u8,
    /// For each input, the row that each option leads to. `None` panics.
    pub next: [Vec<Option<u8>>; LETTERS as usize],
    /// Where any step leads that takes the count round to 0.
    pub on_overflow: Option<u8>,
    /// What a map says of this row.
    pub view: View,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    pub mapped: u8,
    /// Whether the map shows the row before in its place, from a history.
    pub lags: bool,
    pub inputs: Vec<u8>,
    pub rank: u8,
    pub waiting: bool,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub rows: Vec<Row>,
    /// The count goes round at this.
    pub modulus: u32,
    /// If not, each row shows its own number.
    pub hides: bool,
}

impl Table {
    pub fn row(&self, state: State) -> &Row {
        &self.rows[usize::from(state.place.row)]
    }

    pub fn start_showing(&self, shown: u8) -> State {
        State { shown, place: Place { row: if self.hides { 0 } else { shown }, count: 0 } }
    }

    pub fn has_halted(&self, state: State) -> bool {
        self.row(state).halted
    }

    pub fn rank(&self, state: State) -> u8 {
        self.row(state).spec_rank
    }

    /// The state after each option, or `None` if it panics.
    pub fn steps(&self, state: State, input: u8) -> Vec<Option<State>> {
        let options = (1..).zip(&self.row(state).next[usize::from(input % LETTERS)]);
        let after = options.map(|(rise, &row)| {
            let count = state.place.count + rise;
            let row = self.row(state).on_overflow.filter(|_| count >= self.modulus).or(row)?;
            let shown = self.rows[usize::from(row)].shown;
            Some(State { shown, place: Place { row, count: count % self.modulus } })
        });
        after.collect()
    }

    /// One of those steps, which is drawn only if there are several.
    pub fn draw_step(
        &self,
        state: State,
        input: u8,
        choices: Option<&mut Choices>,
    ) -> Option<State> {
        let steps = self.steps(state, input);
        choices.filter(|_| steps.len() > 1).map_or(steps[0], |choices| choices.pick(&steps))
    }
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub terms: Terms,
    pub machine: Table,
    pub spec: Table,
    pub checks_liveness: bool,
}

impl Layer {
    pub fn map(&self, before: State, now: State) -> u8 {
        let shown = if self.machine.row(now).view.lags { before } else { now };
        self.machine.row(shown).view.mapped
    }

    /// Where inputs are not named, every step has one that says nothing.
    pub fn inputs(&self, machine: State) -> &[u8] {
        match self.terms.inputs {
            Inputs::Unnamed => &[0],
            Inputs::One | Inputs::Several => &self.machine.row(machine).view.inputs,
        }
    }

    pub fn rank(&self, machine: State) -> u8 {
        self.machine.row(machine).view.rank
    }

    pub fn is_waiting(&self, machine: State) -> bool {
        self.terms.waiting && self.machine.row(machine).view.waiting
    }

    /// A hand-written specification does not say what it hides.
    pub fn may_hide(&self) -> bool {
        self.terms.spec_hides || self.terms.spelling == Spelling::ByHand
    }

    /// A hand-written map cannot make up other inputs, so there `spec_rank` is taken on trust.
    pub fn depends_on_input(&self, spec: State, option: usize) -> bool {
        let mut ends = (0..LETTERS).filter_map(|input| self.spec.steps(spec, input)[option]);
        let first = ends.next();
        self.terms.inputs != Inputs::Unnamed
            && self.terms.spelling != Spelling::ByHand
            && ends.any(|end| Some(end) != first)
    }
}

/// The layers of a case, as a field of its machines that plays no part in their state.
#[derive(Clone)]
pub struct Tables {
    pub layers: Arc<[Layer]>,
    pub spec_steps: Arc<AtomicU64>,
}

impl Tables {
    pub fn new(layers: &[Layer]) -> Self {
        Self { layers: layers.into(), spec_steps: Arc::default() }
    }

    /// The concrete machine is at level 0, and its specification at 1.
    pub fn at(&self, level: usize) -> &Table {
        level.checked_sub(1).map_or(&self.layers[0].machine, |above| &self.layers[above].spec)
    }

    pub fn step(
        &self,
        level: usize,
        state: State,
        input: u8,
        choices: Option<&mut Choices>,
    ) -> State {
        self.spec_steps.fetch_add(u64::from(level > 0), Relaxed);
        self.at(level).draw_step(state, input, choices).expect("the table has this step")
    }
}

impl Debug for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Tables")
    }
}

impl PartialEq for Tables {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Tables {}

impl Hash for Tables {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
