//! Pending writes laid over a memory.

use super::{Mem, View, Window};

/// A memory seen through writes that have not reached it yet. [`Mem::overlay`] makes one.
///
/// In a map it stands for a whole memory. Comparing it costs what was written and what is pending.
#[derive(Clone, Debug)]
#[must_use]
pub struct Overlay<'a, T, I> {
    base: Window<'a, T>,
    pending: I,
}

impl<'a, T, I: Iterator<Item = (usize, T)> + Clone> Overlay<'a, T, I> {
    #[inline(always)]
    pub(super) fn new(base: Window<'a, T>, pending: I) -> Self {
        Self { base, pending }
    }

    /// Copies the memory and applies the pending writes.
    ///
    /// # Panics
    ///
    /// If a pending write is past the last cell.
    #[must_use]
    pub fn to_mem(&self) -> Mem<T>
    where
        T: Clone,
    {
        let mut mem = self.base.to_mem();
        for (index, value) in self.pending.clone() {
            mem.cells[index] = value;
        }
        mem
    }
}

impl<T, I> View<Mem<T>> for Overlay<'_, T, I>
where
    T: Clone + PartialEq,
    I: Iterator<Item = (usize, T)> + Clone,
{
    fn build(&self) -> Mem<T> {
        self.to_mem()
    }

    #[inline]
    fn agrees(&self, spec: &mut Mem<T>) -> bool {
        let writes_to = |pending: &I, cell| pending.clone().any(|(index, _)| index == cell);
        let mut younger = self.pending.clone();
        while let Some((index, value)) = younger.next() {
            if spec.get(index) != Some(&value) && !writes_to(&younger, index) {
                return false;
            }
        }
        if !self.base.agrees_except(spec, |index| writes_to(&self.pending, index)) {
            return false;
        }
        // A pending write may be dropped without a trace in either journal.
        let len = spec.len();
        self.pending.clone().for_each(|(index, _)| spec.journal.note(index, len));
        true
    }
}
