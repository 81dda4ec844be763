//! Choices that are not random: recorded, replayed or enumerated.

use std::fmt::{self, Display};
use std::ops::Range;

/// One choice among `0..=max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub(crate) value: u64,
    pub(crate) max: u64,
}

impl Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.value, self.max)
    }
}

/// The choices of one case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tape {
    /// The start state's draws, then each step's. Never empty.
    pub(crate) lines: Vec<Vec<Choice>>,
    /// The line and the draws of each item of a list.
    pub(crate) items: Vec<(usize, Range<usize>)>,
}

impl Default for Tape {
    fn default() -> Self {
        Self { lines: vec![Vec::new()], items: Vec::new() }
    }
}

impl Tape {
    pub(super) fn position(&self) -> usize {
        self.lines.last().map_or(0, Vec::len)
    }

    /// The last line's choices, as a saved case spells them.
    pub(crate) fn last_line(&self) -> String {
        let line = self.lines.last().into_iter().flatten();
        line.map(Choice::to_string).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn push(&mut self, draw: Choice) {
        if let Some(line) = self.lines.last_mut() {
            line.push(draw);
        }
    }

    pub(super) fn end_item(&mut self, start: usize) {
        self.items.push((self.lines.len() - 1, start..self.position()));
    }
}

/// The panic that ends a loop which draws until it likes the answer, when it is only ever given
/// the first option.
pub(crate) struct Endless;

impl Endless {
    /// The most first options that one step is given in a row.
    pub(crate) const LIMIT: usize = 1_000_000;

    fn check(first_options: usize) {
        if first_options > Self::LIMIT {
            std::panic::panic_any(Self);
        }
    }
}

/// Replays a tape. Past the end of a line, every choice is the first option.
#[derive(Clone)]
pub(super) struct Player {
    tape: Tape,
    line: usize,
    position: usize,
}

impl Player {
    pub(super) fn new(tape: Tape) -> Self {
        Self { tape, line: 0, position: 0 }
    }

    pub(super) fn rest_of_line(&self) -> impl Iterator<Item = u64> {
        let line = self.tape.lines.get(self.line).into_iter().flatten();
        line.skip(self.position).map(|choice| choice.value)
    }

    pub(super) fn next_line(&mut self) {
        (self.line, self.position) = (self.line + 1, 0);
    }

    pub(super) fn next(&mut self, max: u64) -> u64 {
        let line = self.tape.lines.get(self.line).map_or(&[][..], Vec::as_slice);
        Endless::check(self.position.saturating_sub(line.len()));
        self.position += 1;
        line.get(self.position - 1).map_or(0, |draw| draw.value.min(max))
    }
}

/// Goes through every sequence of choices, turning the last one fastest.
#[derive(Clone, Default)]
pub(super) struct Odometer {
    wheels: Vec<Choice>,
    position: usize,
}

impl Odometer {
    #[inline]
    pub(super) fn rewind(&mut self) {
        self.wheels.clear();
        self.position = 0;
    }

    pub(super) fn drawn(&self) -> &[Choice] {
        &self.wheels[..self.position]
    }

    #[inline]
    pub(super) fn next(&mut self, max: u64) -> u64 {
        if self.position == self.wheels.len() {
            Endless::check(self.position);
            self.wheels.push(Choice { value: 0, max });
        }
        let wheel = self.wheels[self.position];
        assert!(
            wheel.max == max,
            "hidden nondeterminism: the same choices led to another question"
        );
        self.position += 1;
        wheel.value
    }

    #[inline]
    pub(super) fn advance(&mut self) -> bool {
        self.position = 0;
        while let Some(wheel) = self.wheels.last_mut() {
            if wheel.value < wheel.max {
                wheel.value += 1;
                return true;
            }
            self.wheels.pop();
        }
        false
    }
}
