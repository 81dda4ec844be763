//! A memory that notes its own writes.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::ops::{Index, IndexMut};

use super::agreement::Agreement;
use super::gather::Gathered;
use super::inspect::{self, Cells};
use super::journal::{Journal, Stamp};
use super::lineage::Lineage;

/// A memory that notes its own writes, so that checking a step costs what the step wrote.
///
/// Every `&mut` to a cell counts as a write. A change made through `&`, in a cell that is a
/// `Cell` or a `RefCell`, is seen only by the full comparison that ends a run.
///
/// `Debug` shows the first few cells.
///
/// ```
/// use refine_runtime::Mem;
///
/// let mut mem = Mem::<u32>::new(1024);
/// mem[7] = 42;
/// assert_eq!(mem.window(4, 8)[3], 42);
/// ```
pub struct Mem<T> {
    pub(super) cells: Vec<T>,
    pub(super) journal: Journal<usize>,
    pub(super) agreement: Agreement,
    pub(super) lineage: Option<Box<Lineage<usize>>>,
    /// The cells that had pending writes when this was last compared with an overlay.
    pub(super) overlaid: Vec<usize>,
    pub(super) gathered: Option<Box<Gathered>>,
}

impl<T> Mem<T> {
    /// A memory of `len` cells, each with the default value.
    #[must_use]
    pub fn new(len: usize) -> Self
    where
        T: Clone + Default,
    {
        vec![T::default(); len].into()
    }

    /// The number of cells.
    #[inline(always)]
    #[must_use]
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether there are no cells.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The cell at `index`, if there is one.
    #[inline(always)]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.cells.get(index)
    }

    /// The cell at `index`, if there is one, noted as written.
    #[inline(always)]
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        let len = self.cells.len();
        let cell = self.cells.get_mut(index)?;
        self.journal.note(index, len);
        Some(cell)
    }

    /// The cells in order.
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.cells.iter()
    }

    /// The cells, to read.
    #[inline(always)]
    #[must_use]
    pub fn as_slice(&self) -> &[T] {
        &self.cells
    }

    /// Exchanges two cells.
    ///
    /// # Panics
    ///
    /// If either is past the last cell.
    #[track_caller]
    pub fn swap(&mut self, a: usize, b: usize) {
        self.cells.swap(a, b);
        self.journal.note(a, self.cells.len());
        self.journal.note(b, self.cells.len());
    }

    /// Sets every cell. The step is then compared in full.
    pub fn fill(&mut self, value: T)
    where
        T: Clone,
    {
        self.rewrite().fill(value);
    }

    /// Drops cells, or adds copies of `value`, until there are `len`. The step is then compared
    /// in full.
    pub fn resize(&mut self, len: usize, value: T)
    where
        T: Clone,
    {
        self.rewrite().resize(len, value);
    }

    /// The cells, for a change that the journal will not describe.
    fn rewrite(&mut self) -> &mut Vec<T> {
        self.journal = Journal::new();
        self.agreement = Agreement::NONE;
        self.overlaid.clear();
        &mut self.cells
    }

    /// The cells, for a comparison that leaves their values as they are.
    pub(crate) fn cells_to_compare(&mut self) -> &mut [T] {
        &mut self.cells
    }

    #[inline(always)]
    pub(crate) fn stamp(&self) -> Stamp {
        self.journal.stamp()
    }

    /// Whether its stamp is this one. `!=` would be a call in an unoptimised build.
    #[inline(always)]
    pub(crate) fn is_at(&self, stamp: &Stamp) -> bool {
        self.journal.time() == stamp.time && self.journal.id() == stamp.id
    }

    /// The cells written since `stamp`, if that is known; later writes will be kept too.
    #[inline(always)]
    pub(crate) fn read_writes(&self, stamp: Stamp) -> Option<impl Iterator<Item = usize>> {
        Some(self.journal.read_since(stamp)?.copied())
    }
}

impl<T> Index<usize> for Mem<T> {
    type Output = T;

    #[inline(always)]
    #[track_caller]
    fn index(&self, index: usize) -> &T {
        &self.cells.as_slice()[index]
    }
}

impl<T> IndexMut<usize> for Mem<T> {
    #[inline(always)]
    #[track_caller]
    fn index_mut(&mut self, index: usize) -> &mut T {
        let cells = self.cells.as_mut_slice();
        let len = cells.len();
        let cell = &mut cells[index];
        self.journal.note(index, len);
        cell
    }
}

impl<T> From<Vec<T>> for Mem<T> {
    #[inline]
    fn from(cells: Vec<T>) -> Self {
        Self {
            cells,
            journal: Journal::new(),
            agreement: Agreement::NONE,
            lineage: None,
            overlaid: Vec::new(),
            gathered: None,
        }
    }
}

impl<T> FromIterator<T> for Mem<T> {
    fn from_iter<I: IntoIterator<Item = T>>(cells: I) -> Self {
        Vec::from_iter(cells).into()
    }
}

impl<'a, T> IntoIterator for &'a Mem<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T> Default for Mem<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Clone> Clone for Mem<T> {
    #[inline]
    fn clone(&self) -> Self {
        let journal = Journal::after(*self.journal.last());
        Self {
            cells: self.cells.clone(),
            journal,
            agreement: Agreement::NONE,
            lineage: None,
            overlaid: Vec::new(),
            gathered: None,
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.rewrite().clone_from(&source.cells);
    }
}

impl<T: PartialEq> PartialEq for Mem<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cells == other.cells
    }
}

impl<T: Eq> Eq for Mem<T> {}

impl<T: Hash> Hash for Mem<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.cells.hash(state);
    }
}

impl<T: Debug> Debug for Mem<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        inspect::current().cells(f, self)
    }
}

impl<T: Debug> Cells for Mem<T> {
    fn len(&self) -> usize {
        self.cells.len()
    }

    fn cell(&self, index: usize) -> &dyn Debug {
        &self.cells[index]
    }

    fn journal(&self) -> &Journal<usize> {
        &self.journal
    }
}
