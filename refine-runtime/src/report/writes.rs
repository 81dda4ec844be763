//! The lenses through which a stream reads memories: what is in them, and what was written.

use std::cell::RefCell;
use std::fmt::{self, Debug, Write};
use std::rc::Rc;

use super::lens::{self, LEN, Lens};
use crate::store::{Journal, Stamp};

/// What stands before a memory's written cells, and for an entry that was removed.
pub(crate) const WRITES: &str = "#writes";
pub(crate) const REMOVED: &str = "#removed";

pub(super) fn sparse<T: Debug>(f: &mut fmt::Formatter<'_>, cells: &[T]) -> fmt::Result {
    let mut text = String::new();
    write!(f, "{{{LEN}: {}", cells.len())?;
    for (index, cell) in cells.iter().enumerate() {
        text.clear();
        write!(text, "{cell:?}")?;
        if text != "0" {
            write!(f, ", {index}: {text}")?;
        }
    }
    f.write_str("}")
}

/// Remembers where the journal of each memory in a state stood, in the order that they print.
#[derive(Clone, Default)]
pub(crate) struct Watch(Rc<RefCell<Stamps>>);

#[derive(Default)]
struct Stamps {
    previous: Vec<Stamp>,
    current: Vec<Stamp>,
    /// Whether some memory is new, or its journal does not reach back to the previous look.
    lost: bool,
}

impl Watch {
    /// Ends a look at a state. If every write was shown, gives the number of memories.
    pub(crate) fn settle(&self) -> Option<usize> {
        let Stamps { current, lost, .. } = self.0.take();
        let count = current.len();
        self.0.borrow_mut().previous = current;
        (!lost).then_some(count)
    }

    pub(super) fn cells<T: Debug>(
        &self,
        f: &mut fmt::Formatter<'_>,
        cells: &[T],
        journal: &Journal<usize>,
    ) -> fmt::Result {
        show(f, self.written(journal).map(|index| (index, cells.get(*index))))
    }

    pub(super) fn entries<K: Debug, V: Debug>(
        &self,
        f: &mut fmt::Formatter<'_>,
        journal: &Journal<Option<K>>,
        get: impl Fn(&K) -> Option<V>,
    ) -> fmt::Result {
        show(f, self.written(journal).flatten().map(|key| (key, get(key))))
    }

    fn written<'a, K>(&self, journal: &'a Journal<K>) -> impl Iterator<Item = &'a K> {
        let (mut stamps, now) = (self.0.borrow_mut(), journal.stamp());
        let then = stamps.previous.get(stamps.current.len()).filter(|then| then.id == now.id);
        let keys = then.and_then(|then| journal.since(then.time));
        stamps.current.push(now);
        stamps.lost |= keys.is_none();
        journal.mark_read();
        keys.into_iter().flatten()
    }
}

fn show<K: Debug, V: Debug>(
    f: &mut fmt::Formatter<'_>,
    mut writes: impl Iterator<Item = (K, Option<V>)>,
) -> fmt::Result {
    write!(f, "{WRITES} {{")?;
    // A memory within a cell is shown whole.
    lens::with(Lens::Sparse, || {
        writes.try_for_each(|write| match write {
            (key, Some(value)) => write!(f, "{key:?}: {value:?}, "),
            (key, None) => write!(f, "{key:?}: {REMOVED}, "),
        })
    })?;
    f.write_str("}")
}
