//! Values of a given width, which favour the edges at which hardware goes wrong.

use super::Choices;
use super::habits::Random;

impl Choices {
    /// Any value of `width` bits. Half the time it is small, nearly all ones, or next to a power of
    /// two or its negation. The first option is 0.
    ///
    /// ```
    /// let address: u16 = refine_runtime::Choices::from_seed(0).bits(12);
    /// assert!(address < 4096);
    /// ```
    ///
    /// # Panics
    ///
    /// If `T` cannot hold every such value.
    #[track_caller]
    pub fn bits<T: TryFrom<u128>>(&mut self, width: u32) -> T {
        let largest =
            128_u32.checked_sub(width).map(|spare| u128::MAX.checked_shr(spare).unwrap_or(0));
        assert!(
            largest.is_some_and(|largest| T::try_from(largest).is_ok()),
            "{width} bits do not fit in the type"
        );
        let edge = self.edge(width as usize);
        let value = (0..width.div_ceil(64) as usize)
            .map(|at| u128::from(self.limb(width as usize, edge, at)) << (64 * at));
        T::try_from(value.sum()).unwrap_or_else(|_| unreachable!("the largest value fits"))
    }

    /// As [`bits`](Self::bits) for any width, in 64-bit words from the lowest.
    pub fn wide_bits(&mut self, width: usize) -> Vec<u64> {
        let edge = self.edge(width);
        (0..width.div_ceil(64)).map(|at| self.limb(width, edge, at)).collect()
    }

    fn edge(&mut self, width: usize) -> Option<Edge> {
        let kind = self.unrecorded(7);
        let (ones, flipped) = match kind {
            0 | 1 => (0, self.unrecorded(7)),
            2 | 3 => (self.unrecorded(width as u64) as usize, self.unrecorded(3).saturating_sub(2)),
            _ => return None,
        };
        Some(Edge { ones, adds_one: kind == 3, flipped, is_inverted: self.unrecorded(2) == 0 })
    }

    fn limb(&mut self, width: usize, edge: Option<Edge>, at: usize) -> u64 {
        let largest = ones_in(width, at);
        let value =
            |random: &mut Random| edge.map_or_else(|| random.up_to(u64::MAX), |edge| edge.limb(at));
        self.favouring(largest, |random| value(random) & largest)
    }
}

/// So many low ones, or the power of two above them, with a few low bits flipped.
#[derive(Clone, Copy)]
struct Edge {
    ones: usize,
    adds_one: bool,
    flipped: u64,
    is_inverted: bool,
}

impl Edge {
    fn limb(self, at: usize) -> u64 {
        let low = ones_in(self.ones, at);
        let value = if self.adds_one { ones_in(self.ones + 1, at) ^ low } else { low };
        let value = value ^ if at == 0 { self.flipped } else { 0 };
        if self.is_inverted { !value } else { value }
    }
}

/// Word `at` of a value whose lowest `count` bits are set.
fn ones_in(count: usize, at: usize) -> u64 {
    u64::MAX.checked_shr(64 - count.saturating_sub(64 * at).min(64) as u32).unwrap_or(0)
}
