//! The one source of nondeterminism.

mod bits;
mod draw;
mod drivers;
mod habits;
mod integer;
mod tape;

use std::fmt::{self, Debug};
use std::ops::{Bound, RangeBounds};

pub use draw::{Draw, in_range};
use habits::{Random, up_to};
pub use integer::Integer;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;
pub(crate) use tape::{Choice, Endless, Tape};
use tape::{Odometer, Player};

/// A source of choices, for a nondeterministic step or for drawing a start state.
///
/// The same code serves every driver. In a random run the choices come from ChaCha8; in a replay,
/// from a record; under a fuzzer, from its bytes; and when a specification is matched or a state
/// space explored, each option is taken in turn. Shrinking moves every choice towards its first
/// option, so put the simplest first.
///
/// ```
/// use refine_runtime::Choices;
///
/// let mut choices = Choices::from_seed(7);
/// let program = choices.list(1..=5, |choices| choices.pick(&["nop", "add", "jump"]));
/// assert!((1..=5).contains(&program.len()));
/// ```
#[derive(Clone)]
pub struct Choices {
    source: Source,
    record: Option<Box<Tape>>,
}

#[derive(Clone)]
enum Source {
    /// For a machine that says it draws nothing.
    None,
    Random(Box<Random>),
    Replay(Box<Player>),
    Every(Odometer),
    Bytes(std::vec::IntoIter<u8>),
}

impl Choices {
    /// Random choices. A seed gives the same ones on every platform.
    #[must_use]
    pub fn from_seed(seed: u64) -> Self {
        Self::random(seed, 0)
    }

    /// Choices that give these values in turn, each cut down to fit, and then always the first
    /// option. The test that a failure of [`operations`](crate::operations) prints uses it.
    ///
    /// ```
    /// let mut choices = refine_runtime::Choices::from_values([2, 1]);
    /// assert_eq!((choices.below(5), choices.flip(), choices.flip()), (2, true, false));
    /// ```
    #[must_use]
    pub fn from_values(values: impl IntoIterator<Item = u64>) -> Self {
        let line = values.into_iter().map(|value| Choice { value, max: u64::MAX }).collect();
        Self::replay(Tape { lines: vec![line], items: Vec::new() })
    }

    /// One of `0..count`, each as likely.
    ///
    /// # Panics
    ///
    /// If `count` is 0.
    #[inline(always)]
    #[track_caller]
    pub fn below(&mut self, count: usize) -> usize {
        assert!(count > 0, "there is nothing to choose from");
        self.uniform(count as u64 - 1) as usize
    }

    /// An integer in `range`, each as likely. The first option is the range's start.
    ///
    /// # Panics
    ///
    /// If the range is empty.
    #[inline]
    #[track_caller]
    pub fn range<T: Integer>(&mut self, range: impl RangeBounds<T>) -> T {
        let (low, high) = ends(&range);
        T::narrow(low + i128::from(self.uniform((high - low) as u64)))
    }

    /// `false` or `true`, each as likely.
    #[inline]
    pub fn flip(&mut self) -> bool {
        self.uniform(1) == 1
    }

    /// `true` about `times` in `out_of`. The first option is `false`.
    ///
    /// # Panics
    ///
    /// If `out_of` is 0 or less than `times`.
    #[inline]
    #[track_caller]
    pub fn chance(&mut self, times: u32, out_of: u32) -> bool {
        assert!(out_of > 0 && times <= out_of, "{times} in {out_of} is not a chance");
        if times == 0 || times == out_of {
            return times > 0;
        }
        self.draw(1, |rng| u64::from(up_to(rng, u64::from(out_of) - 1) < times.into())) == 1
    }

    /// One of `options`, each as likely.
    ///
    /// # Panics
    ///
    /// If there are none.
    #[inline]
    #[track_caller]
    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// An index into `weights`, as likely as its weight. One of weight 0 is never chosen.
    ///
    /// # Panics
    ///
    /// If no weight is above 0.
    #[track_caller]
    pub fn weighted(&mut self, weights: &[u32]) -> usize {
        let possible = weights.iter().enumerate().filter(|(_, weight)| **weight > 0);
        let total: u64 = weights.iter().copied().map(u64::from).sum();
        assert!(total > 0, "there is nothing to choose from: no weight is above 0");
        let nth = self.draw(possible.clone().count() as u64 - 1, |rng| {
            let (ticket, mut sum) = (up_to(rng, total - 1), 0);
            let passed = possible.clone().take_while(|(_, weight)| {
                sum += u64::from(**weight);
                sum <= ticket
            });
            passed.count() as u64
        });
        possible.map(|(index, _)| index).nth(nth as usize).unwrap_or_default()
    }

    /// Any 32-bit word. Half the time it is small, all ones, or next to a power of two.
    #[inline]
    pub fn word(&mut self) -> u32 {
        let word = self.draw(u32::MAX.into(), |rng| {
            let bits = rng.next_u32();
            let (kind, rest) = (bits % 8, bits / 8);
            u64::from(match kind {
                0 | 1 => rest % 8,
                2 => !(rest % 4),
                3 => (1_u32 << (rest % 32)) - (rest / 32) % 2,
                _ => rng.next_u32(),
            })
        });
        word as u32
    }

    /// A list whose length is in `lengths`, each as likely. Shrinking removes whole items.
    ///
    /// # Panics
    ///
    /// If `lengths` is empty or has no upper end.
    #[track_caller]
    pub fn list<T>(
        &mut self,
        lengths: impl RangeBounds<usize>,
        item: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        assert!(lengths.end_bound() != Bound::Unbounded, "a list needs a greatest length");
        let (min, max) = ends(&lengths);
        let length = |random: &mut Random| min as u64 + random.up_to((max - min) as u64);
        self.list_of((min as usize, max as usize), length, item)
    }

    /// A list of `min..=max` items. `length` says how likely each count is.
    fn list_of<T>(
        &mut self,
        (min, max): (usize, usize),
        length: impl FnOnce(&mut Random) -> u64,
        mut item: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        let target = match &mut self.source {
            Source::Random(random) => length(random) as usize,
            _ => 0,
        };
        let mut items = Vec::with_capacity(target);
        loop {
            // Every item begins with a "one more" draw, forced or not, so that cutting an item
            // out of the record leaves the draws after it in their places.
            let start = self.record.as_deref().map_or(0, Tape::position);
            let wanted = match &mut self.source {
                Source::Bytes(bytes) => bytes.next().is_some_and(|byte| byte >= 8),
                _ => items.len() < target,
            };
            let free = (min..max).contains(&items.len());
            let more = self.draw_as(free.into(), (free && wanted).into()) == 1;
            if !more && items.len() >= min {
                return items;
            }
            items.push(item(self));
            if let Some(record) = &mut self.record {
                record.end_item(start);
            }
        }
    }

    #[inline(always)]
    fn uniform(&mut self, max: u64) -> u64 {
        self.draw(max, move |rng| up_to(rng, max))
    }

    #[inline(always)]
    fn draw(&mut self, max: u64, random: impl FnOnce(&mut ChaCha8Rng) -> u64) -> u64 {
        self.favouring(max, |source| random(&mut source.rng))
    }

    /// One of `0..=max`. `random` says how likely each is.
    #[inline(always)]
    pub(crate) fn favouring(&mut self, max: u64, random: impl FnOnce(&mut Random) -> u64) -> u64 {
        match (&mut self.source, &self.record) {
            (Source::Random(source), None) => random(source),
            _ => self.draw_slowly(max, random),
        }
    }

    #[inline(never)]
    fn draw_slowly(&mut self, max: u64, random: impl FnOnce(&mut Random) -> u64) -> u64 {
        let value = match &mut self.source {
            Source::Random(source) => random(source),
            Source::Every(odometer) if self.record.is_none() => return odometer.next(max),
            Source::Bytes(bytes) => from_bytes(bytes, max),
            _ => 0,
        };
        self.draw_as(max, value)
    }

    /// One of `0..=max`: `value`, unless the source dictates another.
    #[inline]
    fn draw_as(&mut self, max: u64, value: u64) -> u64 {
        let value = match &mut self.source {
            Source::None => panic!("a machine drew a choice, and its `CHOOSES` is false"),
            Source::Random(_) | Source::Bytes(_) => value,
            Source::Replay(player) => player.next(max),
            Source::Every(odometer) => odometer.next(max),
        };
        if let Some(record) = &mut self.record {
            record.push(Choice { value, max });
        }
        value
    }
}

impl Debug for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Choices").finish_non_exhaustive()
    }
}

#[inline]
#[track_caller]
fn ends<T: Integer>(range: &impl RangeBounds<T>) -> (i128, i128) {
    let (low, high) = integer::bounds(range);
    assert!(low <= high, "there is nothing to choose from: the range is empty");
    (low, high)
}

/// Reads as few bytes as cover `max`, low byte first, so that a fuzzer which sees a word
/// compared can find that word in its input.
fn from_bytes(bytes: &mut impl Iterator<Item = u8>, max: u64) -> u64 {
    let mut word = [0; 8];
    let count = (u64::BITS - max.leading_zeros()).div_ceil(8) as usize;
    word[..count].iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
    let word = u64::from_le_bytes(word);
    max.checked_add(1).map_or(word, |count| word % count)
}
