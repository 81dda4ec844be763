//! A range of a memory, now or in the past, and its comparison with a specification's memory.

use std::fmt::{self, Debug};
use std::ops::Index;

use super::journal::{Id, Stamp};
use super::mem::Agreement;
use super::{Mem, Overlay, View};
use crate::history::Undo;

/// A range of a [`Mem`]'s cells, numbered from 0. [`Mem::window`] makes one, and so does
/// [`past!`](crate::past) of a `Mem`. In a map it stands for a whole memory, without a copy.
pub struct Window<'a, T> {
    mem: &'a Mem<T>,
    /// For a window on the past: the memory's undo log, and how far back in it to go.
    past: Option<(&'a Undo<T>, u64)>,
    start: usize,
    len: usize,
    /// Whether it is known, without looking, to span the memory.
    whole: bool,
}

impl<'a, T> Window<'a, T> {
    #[inline(always)]
    pub(crate) fn whole(mem: &'a Mem<T>) -> Self {
        Self { mem, past: None, start: 0, len: mem.len(), whole: true }
    }

    #[inline(always)]
    pub(crate) fn past(mem: &'a Mem<T>, undo: &'a Undo<T>, time: u64) -> Self {
        Self { past: Some((undo, time)), ..Self::whole(mem) }
    }

    /// The number of cells.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no cells.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The cell at `index`, if there is one.
    #[inline(always)]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<&'a T> {
        (index < self.len).then(|| self.cell(index))
    }

    /// The cells in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &'a T> + use<'a, T> {
        let window = *self;
        (0..self.len).map(move |index| window.cell(index))
    }

    /// A view of `len` of these cells, from `start` on.
    ///
    /// # Panics
    ///
    /// If it reaches past the last cell.
    #[inline(always)]
    #[track_caller]
    #[must_use]
    pub fn window(&self, start: usize, len: usize) -> Self {
        if start > self.len || len > self.len - start {
            out_of_range(start, len, self.len);
        }
        Self { start: self.start + start, len, whole: false, ..*self }
    }

    /// A view of these cells as they will be after the `pending` writes, oldest first.
    #[inline(always)]
    pub fn overlay<I>(&self, pending: I) -> Overlay<'a, T, I::IntoIter>
    where
        I: IntoIterator<Item = (usize, T), IntoIter: Clone>,
    {
        Overlay::new(*self, pending.into_iter())
    }

    /// Copies the cells into a memory.
    #[must_use]
    pub fn to_mem(&self) -> Mem<T>
    where
        T: Clone,
    {
        match self.plain_cells() {
            Some(cells) => cells.to_vec().into(),
            None => self.iter().cloned().collect(),
        }
    }

    #[inline(always)]
    fn cell(&self, index: usize) -> &'a T {
        let index = self.start + index;
        if let Some((undo, time)) = self.past
            && let Some(overwritten) = undo.value_at(index, time)
        {
            return overwritten;
        }
        &self.mem[index]
    }

    /// The cells as one slice, unless some must be read from the undo log.
    fn plain_cells(&self) -> Option<&'a [T]> {
        let present = self.past.is_none_or(|(undo, time)| time == undo.now());
        present.then(|| &self.mem.cells[self.start..][..self.len])
    }

    #[inline(always)]
    fn stamp(&self) -> Stamp {
        match self.past {
            None => self.mem.stamp(),
            Some((undo, _)) => Stamp { id: undo.id(), time: self.mem.journal.time() },
        }
    }

    #[inline(always)]
    fn undo_time(&self) -> u64 {
        match self.past {
            None => 0,
            Some((_, time)) => time,
        }
    }
}

impl<T: PartialEq> Window<'_, T> {
    /// Whether `spec` equals this window in every cell that is not `excused`. An `OVERLAID`
    /// caller notes a cell in `spec`'s journal when it stops being excused.
    #[inline(always)]
    pub(super) fn agrees_except<const OVERLAID: bool>(
        &self,
        spec: &mut Mem<T>,
        excused: impl Fn(usize) -> bool,
    ) -> bool {
        let origin = if OVERLAID { !self.start } else { self.start };
        let (agreed, now) = (&spec.agreement, self.stamp());
        let same_source = if self.whole && !OVERLAID {
            agreed.whole_of == now.id
        } else {
            agreed.source.id == now.id && agreed.origin == origin && spec.len() == self.len
        };
        let same_past = self.past.is_none() || agreed.undo_time == self.undo_time();
        if same_source && same_past {
            let both_times = now.time + spec.journal.time();
            if both_times == agreed.both_times {
                return true;
            }
            let (writes, source_writes) =
                (both_times - agreed.both_times, now.time - agreed.source.time);
            if source_writes | (writes - source_writes) == 1 {
                // At most one write a side. Looking at an older write of the other does no harm.
                let ours = self.mem.journal.last().wrapping_sub(self.start);
                let theirs = *spec.journal.last();
                let agree = self.cell_agrees(spec, ours, &excused)
                    && (ours == theirs || self.cell_agrees(spec, theirs, &excused));
                if agree {
                    spec.agreement.source.time = now.time;
                    self.mark_both_read(spec);
                }
                return agree;
            }
        }
        Self::agrees_after_many_writes(*self, origin, spec, excused)
    }

    #[inline(never)]
    fn agrees_after_many_writes(
        self,
        origin: usize,
        spec: &mut Mem<T>,
        excused: impl Fn(usize) -> bool,
    ) -> bool {
        let agree = spec.len() == self.len
            && self.written_cells_agree(origin, spec, &excused).unwrap_or_else(|| {
                self.plain_cells() == Some(spec.as_slice())
                    || (0..self.len).all(|index| self.cell_agrees(spec, index, &excused))
            });
        if agree {
            spec.agreement = Agreement {
                source: self.stamp(),
                origin,
                whole_of: if self.whole && origin == 0 { self.stamp().id } else { Id::NONE },
                undo_time: self.undo_time(),
                both_times: 0,
            };
            self.mark_both_read(spec);
        }
        agree
    }

    /// Compares the cells that can have changed since the last agreement, if those are known.
    #[inline(always)]
    fn written_cells_agree(
        &self,
        origin: usize,
        spec: &Mem<T>,
        excused: &impl Fn(usize) -> bool,
    ) -> Option<bool> {
        let agreed = spec.agreement;
        if agreed.source.id != self.stamp().id || agreed.origin != origin {
            return None;
        }
        // Plain loops, since the optimiser leaves `Iterator::all` out of line here.
        let mut agree = true;
        if let Some((undo, time)) = self.past {
            for index in undo.written_between(agreed.undo_time, time)? {
                agree &= self.cell_agrees(spec, index.wrapping_sub(self.start), excused);
            }
        }
        for index in self.mem.journal.since(agreed.source.time)? {
            agree &= self.cell_agrees(spec, index.wrapping_sub(self.start), excused);
        }
        for &index in spec.journal.since(agreed.both_times - agreed.source.time)? {
            agree &= self.cell_agrees(spec, index, excused);
        }
        Some(agree)
    }

    /// A write outside the window cannot make it differ.
    #[inline(always)]
    fn cell_agrees(&self, spec: &Mem<T>, index: usize, excused: &impl Fn(usize) -> bool) -> bool {
        index >= self.len || *self.cell(index) == spec[index] || excused(index)
    }

    #[inline(always)]
    fn mark_both_read(&self, spec: &mut Mem<T>) {
        spec.agreement.both_times = self.mem.journal.time() + spec.journal.time();
        spec.journal.mark_read();
        self.mem.journal.mark_read();
    }
}

impl<T: Clone + PartialEq> View<Mem<T>> for Window<'_, T> {
    fn build(&self) -> Mem<T> {
        self.to_mem()
    }

    #[inline(always)]
    fn agrees(&self, spec: &mut Mem<T>) -> bool {
        self.agrees_except::<false>(spec, |_| false)
    }
}

impl<T: Clone> From<Window<'_, T>> for Mem<T> {
    fn from(window: Window<'_, T>) -> Self {
        window.to_mem()
    }
}

impl<T> Index<usize> for Window<'_, T> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, index: usize) -> &T {
        assert!(index < self.len, "index {index} is outside a window of {} cells", self.len);
        self.cell(index)
    }
}

impl<T> Clone for Window<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Window<'_, T> {}

impl<T> Debug for Window<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Window").field("start", &self.start).field("len", &self.len).finish()
    }
}

#[cold]
#[track_caller]
fn out_of_range(start: usize, len: usize, cells: usize) -> ! {
    panic!("a window of {len} cells from {start} on does not fit in {cells} cells")
}
