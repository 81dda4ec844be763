//! How likely each value of an argument is, in a random case.
//!
//! None of this is recorded. A record holds only the values that came out, so shrinking and replay
//! know nothing of it.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;

/// The most integers that are remembered, to be used again.
const MAX_USED: usize = 1024;

/// Scales random bits to `0..=max`. Where 32 bits leave a bias below 2^-16, it takes no more.
#[inline]
pub(super) fn up_to(rng: &mut ChaCha8Rng, max: u64) -> u64 {
    if max < 1 << 16 || max == u64::from(u32::MAX) {
        (u64::from(rng.next_u32()) * (max + 1)) >> 32
    } else {
        ((u128::from(rng.next_u64()) * (u128::from(max) + 1)) >> 64) as u64
    }
}

/// The random source of one case.
#[derive(Clone)]
pub(crate) struct Random {
    pub(super) rng: ChaCha8Rng,
    /// Drawn when it is first needed.
    habits: Option<Habits>,
    used: Vec<i128>,
}

/// What stays the same through a case, so that one case has few keys and another many.
#[derive(Clone, Copy)]
struct Habits {
    /// Most integers that have no range fit in this many bits.
    bits: u32,
    /// Most lists are no longer than this.
    length: u64,
}

impl Random {
    pub(super) fn new(rng: ChaCha8Rng) -> Self {
        Self { rng, habits: None, used: Vec::new() }
    }

    #[inline]
    pub(crate) fn up_to(&mut self, max: u64) -> u64 {
        up_to(&mut self.rng, max)
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.up_to(options.len() as u64 - 1) as usize]
    }

    #[inline]
    fn habits(&mut self) -> Habits {
        self.habits.unwrap_or_else(|| self.draw_habits())
    }

    #[cold]
    fn draw_habits(&mut self) -> Habits {
        let bits = self.pick(&[2, 3, 4, 6, 8, 12, 64, 64]);
        let length = self.pick(&[1, 2, 2, 4, 8, 40]);
        *self.habits.insert(Habits { bits, length })
    }

    /// One of `low..=high`: often one used before or an edge. Otherwise each is as likely, unless
    /// the range `is_whole_type`, where the case's habit says how large it is.
    #[inline(always)]
    pub(super) fn integer(&mut self, low: i128, high: i128, is_whole_type: bool) -> i128 {
        let bits = self.rng.next_u32();
        // One of `0..count`, from the bits that the kind leaves.
        let below = |count: usize| ((u64::from(bits) * count as u64) >> 32) as usize;
        let favoured = match bits % 32 {
            kind @ 0..8 if !self.used.is_empty() => {
                const OFFSETS: [i8; 8] = [-1, 1, 0, 0, 0, 0, 0, 0];
                Some(self.used[below(self.used.len())] + i128::from(OFFSETS[kind as usize]))
            }
            8 | 9 => Some([low, low + 1, high - 1, high, -1, 0, 1][below(7)]),
            10 | 11 if is_whole_type => {
                let power = 1_i128 << below(high.ilog2() as usize + 1);
                Some(self.pick(&[power - 1, power, power + 1, -power]))
            }
            _ => None,
        };
        if let Some(value) = favoured.filter(|value| (low..=high).contains(value)) {
            return value;
        }
        let reach = if is_whole_type { (1_i128 << self.habits().bits) - 1 } else { i128::MAX };
        let (low, high) = (low.max(-reach), high.min(reach));
        let value = low + i128::from(self.up_to((high - low) as u64));
        if self.used.len() < MAX_USED {
            self.used.push(value);
        } else {
            self.used[below(MAX_USED)] = value;
        }
        value
    }

    /// The length of a list, which is seldom near `max`.
    pub(super) fn length(&mut self, max: u64) -> u64 {
        let usual = self.habits().length.min(max);
        let limit = if self.up_to(63) == 0 { max } else { usual };
        self.up_to(limit)
    }

    /// Most often one of a few letters, so that strings recur.
    pub(super) fn character(&mut self) -> char {
        const EDGES: [char; 10] = [
            '\0',
            '\n',
            '\x7f',
            '\u{80}',
            '\u{7ff}',
            '\u{800}',
            '\u{d7ff}',
            '\u{e000}',
            '\u{ffff}',
            char::MAX,
        ];
        let letters = (1_u64 << self.habits().bits.min(5)).min(26);
        let code = match self.up_to(31) {
            0 => self.pick(&EDGES).into(),
            1 => self.up_to(char::MAX.into()),
            2..5 => u64::from(b' ') + self.up_to(94),
            _ => u64::from(b'a') + self.up_to(letters - 1),
        };
        char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}
