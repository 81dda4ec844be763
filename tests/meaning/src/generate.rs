//! Draws the tables of a case: a random specification, and above it machines that mostly refine it.

use refine_runtime::Choices;

use crate::table::{LETTERS, Layer, Row, State, Table, View};
use crate::terms::{Inputs, Terms};

/// A machine takes new rows freely up to the first of these, and never past the second.
const USUAL_ROWS: usize = 5;
const MAX_ROWS: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Anything: hidden rows, counts that matter, panics and planted faults.
    Any,
    /// No fault, and nothing hidden but a count.
    Plain,
}

pub fn layers(terms: &[Terms], family: Family, choices: &mut Choices) -> Vec<Layer> {
    let checks_liveness = family == Family::Plain || !choices.chance(1, 10);
    let mut spec = random_table(&terms[terms.len() - 1], family, choices);
    let mut layers = Vec::new();
    for (level, &own) in terms.iter().enumerate().rev() {
        let above = level.checked_sub(1).map(|above| &terms[above]);
        let mut machine =
            Builder { terms: own, spec: &spec, rows: Vec::new(), choices }.build(above, family);
        if family == Family::Any && choices.chance(1, 2 * terms.len() as u32) {
            damage(&mut machine, &own, &spec, choices);
        }
        layers.insert(0, Layer { terms: own, machine: machine.clone(), spec, checks_liveness });
        spec = machine;
    }
    layers
}

fn random_table(terms: &Terms, family: Family, choices: &mut Choices) -> Table {
    let count = choices.range(2..=6);
    let is_wild = family == Family::Any;
    let target = |choices: &mut Choices| {
        Some(choices.range(0..count)).filter(|_| !(is_wild && choices.chance(1, 25)))
    };
    let overflows = is_wild && terms.spec_hides && choices.chance(1, 3);
    let rows = (0..count).map(|number| {
        let options = if terms.spec_chooses { choices.range(1..=3) } else { 1 };
        let mut next = [(); 2].map(|()| Vec::from_iter((0..options).map(|_| target(choices))));
        if choices.flip() {
            next[1] = next[0].clone();
        }
        let halted =
            terms.spec_halts && is_wild && choices.chance(1, if number == 0 { 30 } else { 4 });
        if halted && choices.flip() {
            next.iter_mut().for_each(|options| options[0] = Some(number));
        }
        let on_overflow = target(choices).filter(|_| overflows && choices.flip());
        Row { halted, next, on_overflow, ..Row::default() }
    });
    let rows = rows.collect();
    as_specification(
        rows,
        if overflows { choices.pick(&[3, 14]) } else { 1 },
        Some(terms),
        family,
        choices,
    )
}

/// Gives the rows what the layer `above` sees of them.
fn as_specification(
    mut rows: Vec<Row>,
    modulus: u32,
    above: Option<&Terms>,
    family: Family,
    choices: &mut Choices,
) -> Table {
    let hides = above.is_some_and(|above| above.spec_hides);
    let labels = choices.range(2..=3);
    for (number, row) in (0..).zip(&mut rows) {
        row.shown = if hides && family == Family::Any { choices.range(0..labels) } else { number };
        row.spec_rank = choices.range(0..3);
    }
    Table { rows, modulus, hides }
}

/// Builds a machine row by row. Each row stands for a state of the specification.
struct Builder<'a> {
    terms: Terms,
    spec: &'a Table,
    rows: Vec<(State, Row)>,
    choices: &'a mut Choices,
}

impl Builder<'_> {
    fn build(mut self, above: Option<&Terms>, family: Family) -> Table {
        let start = self.spec.start_showing(self.spec.rows[0].shown);
        let view = View { mapped: start.shown, rank: 2, ..View::default() };
        let first = self.row_for(start, view);
        self.rows.push(first);
        let mut at = 0;
        while at < self.rows.len() {
            let chooses = above.is_none_or(|above| above.spec_chooses);
            let options = if chooses { self.choices.range(1..=2) } else { 1 };
            let mut targets = || Vec::from_iter((0..options).map(|_| Some(self.successor(at))));
            let first = targets();
            let takes_input = above.is_some_and(|above| above.inputs != Inputs::Unnamed);
            let second = if takes_input { targets() } else { first.clone() };
            self.rows[at].1.next = [first, second];
            at += 1;
        }
        let rows = self.rows.into_iter().map(|(_, row)| row).collect();
        as_specification(rows, 1, above, family, self.choices)
    }

    fn row_for(&mut self, state: State, view: View) -> (State, Row) {
        let is_done = match self.terms.spec_halts {
            true => self.spec.has_halted(state),
            false => self.choices.chance(1, 12),
        };
        (state, Row { halted: self.terms.machine_halts && is_done, view, ..Row::default() })
    }

    /// The number of a row that may follow the one `at`.
    fn successor(&mut self, at: usize) -> u8 {
        let tries = if self.rows.len() < USUAL_ROWS { 1 } else { 12 };
        let moves = Vec::from_iter((0..tries).map(|_| self.draw_move(at)));
        let known = |(state, view): &(State, View)| {
            self.rows.iter().position(|(its, row)| its == state && row.view == *view)
        };
        let number = match moves.iter().find_map(known) {
            Some(number) => number,
            None if self.rows.len() == MAX_ROWS => at,
            None => {
                let row = self.row_for(moves[0].0, moves[0].1.clone());
                self.rows.push(row);
                self.rows.len() - 1
            }
        };
        number as u8
    }

    fn draw_move(&mut self, at: usize) -> (State, View) {
        let Self { terms, spec, choices, .. } = self;
        let (mut state, old) = (self.rows[at].0, &self.rows[at].1.view);
        let rank = choices.range(0..3);
        let mut view = View { mapped: state.shown, rank, ..View::default() };
        view.waiting = terms.waiting && choices.chance(1, 4);
        if view.waiting && choices.chance(3, 4) {
            return (state, view);
        }
        // Under `max_stutter`, the rank counts the stutters that are left.
        if old.rank > 0 && terms.max_stutter != Some(0) && choices.chance(1, 3) {
            view.rank = old.rank.min(terms.max_stutter.unwrap_or(2)) - 1;
            view.lags = terms.history && !old.lags && choices.flip();
            view.mapped = if view.lags { 0 } else { state.shown };
            return (state, view);
        }
        let most = if terms.inputs == Inputs::Several { 3 } else { terms.max_skip };
        for _ in 0..choices.range(1..=most) {
            let input = if terms.inputs == Inputs::Unnamed { 0 } else { choices.range(0..LETTERS) };
            view.inputs.extend((terms.inputs != Inputs::Unnamed).then_some(input));
            while let Some(next) = spec.draw_step(state, input, Some(choices)) {
                let is_own = next.shown == state.shown && spec.rank(next) < spec.rank(state);
                state = next;
                if !(terms.spec_rank && is_own && !spec.has_halted(state)) {
                    break;
                }
            }
            if spec.has_halted(state) && choices.chance(3, 4) {
                break;
            }
        }
        (state, View { mapped: state.shown, ..view })
    }
}

fn damage(machine: &mut Table, terms: &Terms, spec: &Table, choices: &mut Choices) {
    let count = machine.rows.len();
    let (at, other) = (choices.below(count), choices.below(count) as u8);
    let row = &mut machine.rows[at];
    match choices.below(7) {
        0 => row.view.mapped = choices.pick(&spec.rows).shown,
        1 => row.view.rank = choices.range(0..3),
        2 => row.halted = terms.machine_halts && !row.halted,
        3 => row.next.iter_mut().for_each(|options| options.fill(Some(at as u8))),
        4 => row.next[0][0] = Some(other),
        5 => row.view.waiting = !row.view.waiting,
        _ => {
            let most = if terms.inputs == Inputs::Several { 3 } else { 1 };
            row.view.inputs = choices.list(0..=most, |choices| choices.range(0..LETTERS));
        }
    }
}
