//! The inverse of a table of indices: for each cell, the entries that point at it.

/// A ring for each cell, through the cell and its entries. The entries are numbered first.
pub(super) struct Referrers {
    entries: usize,
    links: Vec<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    previous: usize,
    next: usize,
}

impl Referrers {
    /// Of a table that holds these `targets`, each below `cells`.
    pub(super) fn new(targets: &[usize], cells: usize) -> Self {
        let links = (0..targets.len() + cells).map(|at| Link { previous: at, next: at }).collect();
        let mut referrers = Self { entries: targets.len(), links };
        targets.iter().enumerate().for_each(|(entry, &cell)| referrers.point(entry, cell));
        referrers
    }

    /// Moves an entry to the ring of a cell.
    #[inline]
    pub(super) fn point(&mut self, entry: usize, cell: usize) {
        let Link { previous, next } = self.links[entry];
        self.links[previous].next = next;
        self.links[next].previous = previous;

        let head = self.entries + cell;
        let next = std::mem::replace(&mut self.links[head].next, entry);
        self.links[next].previous = entry;
        self.links[entry] = Link { previous: head, next };
    }

    #[inline]
    pub(super) fn of(&self, cell: usize) -> impl Iterator<Item = usize> {
        let after = |&at: &usize| Some(self.links[at].next).filter(|&next| next < self.entries);
        std::iter::successors(after(&(self.entries + cell)), after)
    }
}
