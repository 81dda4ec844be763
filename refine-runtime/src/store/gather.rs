//! A memory seen through a table of indices.

use super::journal::{RECENT, Stamp};
use super::mem::Mem;
use super::referrers::Referrers;
use super::view::View;

/// The cells of a memory that a table points at, in the table's order. [`Mem::gather`] makes one.
///
/// In a map it stands for a whole memory. Comparing it costs what was written to the table and to
/// the cells. A write to a cell counts once for each entry that points at it.
#[derive(Debug)]
#[must_use]
pub struct Gather<'a, T, I> {
    cells: &'a Mem<T>,
    table: &'a Mem<I>,
}

/// The last time that a specification's memory was seen to equal a [`Gather`].
pub(super) struct Gathered {
    /// Of the gathered cells, the table and the specification's memory.
    stamps: [Stamp; 3],
    /// It is right about every entry that has not been written since.
    referrers: Referrers,
}

impl<T> Mem<T> {
    /// A view whose cell `i` is `self[table[i]]`: registers through a rename table, or blocks
    /// through a translation table.
    ///
    /// ```
    /// use refine_runtime::Mem;
    ///
    /// let physical = Mem::from(vec![10, 11, 12, 13]);
    /// let table = Mem::<u8>::from(vec![3, 0]);
    /// assert_eq!(physical.gather(&table).to_mem().as_slice(), [13, 10]);
    /// ```
    #[inline]
    pub fn gather<'a, I: Copy + TryInto<usize>>(&'a self, table: &'a Mem<I>) -> Gather<'a, T, I> {
        Gather { cells: self, table }
    }
}

impl<'a, T, I: Copy + TryInto<usize>> Gather<'a, T, I> {
    /// Copies the cells into a memory.
    ///
    /// # Panics
    ///
    /// If an entry of the table is not the index of a cell.
    #[must_use]
    pub fn to_mem(&self) -> Mem<T>
    where
        T: Clone,
    {
        self.iter().cloned().collect()
    }

    fn iter(&self) -> impl Iterator<Item = &'a T> {
        (0..self.table.len()).map(|entry| {
            self.target(entry).and_then(|index| self.cells.get(index)).unwrap_or_else(|| {
                let len = self.cells.len();
                panic!("entry {entry} of a `gather`'s table points at none of the {len} cells")
            })
        })
    }

    #[inline(always)]
    fn target(&self, entry: usize) -> Option<usize> {
        (*self.table.get(entry)?).try_into().ok()
    }
}

impl<T: PartialEq, I: Copy + TryInto<usize>> Gather<'_, T, I> {
    /// The index that an entry holds, if that cell is the specification's.
    #[inline(always)]
    fn compare(&self, entry: usize, spec: &[T]) -> Option<usize> {
        let index = self.target(entry)?;
        (self.cells.get(index)? == spec.get(entry)?).then_some(index)
    }

    /// Whether the entries agree that these writes can have changed.
    #[inline(always)]
    fn written_agree<'w>(
        &self,
        [to_cells, to_table, to_spec]: [impl Iterator<Item = &'w usize>; 3],
        spec: &[T],
        referrers: &mut Referrers,
    ) -> bool {
        // Usually the specification wrote just the entry that moved.
        let mut compared = usize::MAX;
        for &entry in to_table {
            let Some(index) = self.compare(entry, spec) else { return false };
            referrers.point(entry, index);
            compared = entry;
        }
        for &entry in to_spec {
            if entry != compared && self.compare(entry, spec).is_none() {
                return false;
            }
        }
        for &index in to_cells {
            if referrers.of(index).any(|entry| self.compare(entry, spec).is_none()) {
                return false;
            }
        }
        true
    }

    /// The comparison after a burst of writes, or the first one.
    #[cold]
    #[inline(never)]
    fn agrees_slowly(self, spec: &mut Mem<T>) -> bool {
        let stamps = self.stamps(spec);
        let journals = [&self.cells.journal, &self.table.journal, &spec.journal];
        let writes = [0, 1, 2].map(|at| {
            let Stamp { id, time } = spec.gathered.as_ref()?.stamps[at];
            (id == stamps[at].id).then(|| journals[at].since(time)).flatten()
        });
        if let ([Some(cells), Some(table), Some(own)], Some(known)) = (writes, &mut spec.gathered) {
            if !self.written_agree([cells, table, own], &spec.cells, &mut known.referrers) {
                return false;
            }
            known.stamps = stamps;
        } else {
            let targets = (0..self.table.len()).map(|entry| self.compare(entry, &spec.cells));
            let targets = targets.collect::<Option<Vec<_>>>();
            let Some(targets) = targets.filter(|_| spec.cells.len() == self.table.len()) else {
                return false;
            };
            let referrers = Referrers::new(&targets, self.cells.len());
            spec.gathered = Some(Box::new(Gathered { stamps, referrers }));
        }
        self.mark_read(spec);
        true
    }

    #[inline(always)]
    fn stamps(&self, spec: &Mem<T>) -> [Stamp; 3] {
        [self.cells.stamp(), self.table.stamp(), spec.stamp()]
    }

    #[inline(always)]
    fn mark_read(&self, spec: &Mem<T>) {
        self.cells.journal.mark_read();
        self.table.journal.mark_read();
        spec.journal.mark_read();
    }
}

impl<T: Clone + PartialEq, I: Copy + TryInto<usize>> View<Mem<T>> for Gather<'_, T, I> {
    fn build(&self) -> Mem<T> {
        self.to_mem()
    }

    fn validate(&self) {
        self.iter().for_each(drop);
    }

    #[inline(always)]
    fn agrees(&self, spec: &mut Mem<T>) -> bool {
        let [cells, table, own] = self.stamps(spec);
        if let Some(known) = &mut spec.gathered
            && let [old_cells, old_table, old_own] = known.stamps
            && (cells.id, table.id, own.id) == (old_cells.id, old_table.id, old_own.id)
        {
            let count = (cells.time - old_cells.time)
                + (table.time - old_table.time)
                + (own.time - old_own.time);
            if count == 0 {
                return true;
            }
            let writes = [
                self.cells.journal.recent_since(old_cells.time),
                self.table.journal.recent_since(old_table.time),
                spec.journal.recent_since(old_own.time),
            ];
            if count <= RECENT as u64 {
                if !self.written_agree(writes, &spec.cells, &mut known.referrers) {
                    return false;
                }
                let [old_cells, old_table, old_own] = &mut known.stamps;
                (old_cells.time, old_table.time, old_own.time) = (cells.time, table.time, own.time);
                self.mark_read(spec);
                return true;
            }
        }
        self.agrees_slowly(spec)
    }
}

impl<T, I> Clone for Gather<'_, T, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, I> Copy for Gather<'_, T, I> {}
