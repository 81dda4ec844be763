//! How a memory's `Debug` output is shaped for its reader.
//!
//! Reports learn a state's structure from its `Debug` output, which reaches a memory however
//! deeply users' own types nest it. No argument can travel that way, so a thread-local does.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::{self, Debug, Write};

#[cfg(feature = "stream")]
use super::writes::Watch;
use crate::store::Journal;

/// How many cells share a digest.
pub(super) const CHUNK: usize = 1024;
/// The keys by which a memory shows its length and its latest write.
pub(crate) const LEN: &str = "#len";
pub(crate) const LAST_INDEX: &str = "last_written";
pub(crate) const LAST_VALUE: &str = "last_value";
/// The most elements of one list that become signals.
pub(crate) const SIGNALS_PER_LIST: usize = 64;

#[derive(Clone, Default)]
pub(crate) enum Lens {
    /// For a person: the first few cells.
    #[default]
    Brief,
    /// Every cell, as a list.
    Whole,
    /// For a picture: a small memory whole, and of a large one the latest write.
    Signals,
    /// To find differences: a digest of each chunk of a large memory, under the key `#chunk`.
    Digests,
    /// To show differences: only the cells of these chunks of a large memory.
    Chunks(Vec<usize>),
    /// For a stream: the length, and every cell that is not 0.
    #[cfg(feature = "stream")]
    Sparse,
    /// For a stream: the cells written since the watch last looked.
    #[cfg(feature = "stream")]
    Writes(Watch),
}

thread_local!(static LENS: RefCell<Lens> = const { RefCell::new(Lens::Brief) });

/// Runs `work` with memories shown through `lens`.
pub(crate) fn with<T>(lens: Lens, work: impl FnOnce() -> T) -> T {
    struct Restore(Lens);

    impl Drop for Restore {
        fn drop(&mut self) {
            LENS.set(std::mem::take(&mut self.0));
        }
    }

    let _restore = Restore(LENS.replace(lens));
    work()
}

pub(crate) fn show(value: &dyn Debug, lens: Lens) -> String {
    with(lens, || format!("{value:?}"))
}

pub(crate) fn write_cells<T: Debug>(
    f: &mut fmt::Formatter<'_>,
    cells: &[T],
    journal: &Journal<usize>,
) -> fmt::Result {
    const BRIEF: usize = 32;

    let lens = LENS.with_borrow(Lens::clone);
    match lens {
        Lens::Brief if cells.len() > BRIEF => {
            let more = cells.len() - BRIEF;
            f.debug_list().entries(&cells[..BRIEF]).entry(&format_args!("{more} more")).finish()
        }
        Lens::Signals if cells.len() > SIGNALS_PER_LIST => {
            let (last_write, mut mem) = (*journal.last(), f.debug_struct("Mem"));
            mem.field(LAST_INDEX, &last_write).field(LAST_VALUE, &cells[last_write]).finish()
        }
        Lens::Brief | Lens::Whole | Lens::Signals => f.debug_list().entries(cells).finish(),
        #[cfg(feature = "stream")]
        Lens::Sparse => super::writes::sparse(f, cells),
        #[cfg(feature = "stream")]
        Lens::Writes(watch) => watch.cells(f, cells, journal),
        Lens::Digests | Lens::Chunks(_) => {
            let mut map = f.debug_map();
            map.entry(&format_args!("{LEN}"), &cells.len());
            for (number, chunk) in cells.chunks(CHUNK).enumerate() {
                if cells.len() <= CHUNK
                    || matches!(&lens, Lens::Chunks(open) if open.contains(&number))
                {
                    map.entries((number * CHUNK..).zip(chunk));
                } else if matches!(lens, Lens::Digests) {
                    map.entry(&format_args!("#{number}"), &digest(&chunk));
                }
            }
            map.finish()
        }
    }
}

pub(crate) type Lookup<K, V> = for<'a> fn(&'a BTreeMap<K, V>, &K) -> Option<&'a V>;

#[cfg_attr(not(feature = "stream"), expect(unused_variables))]
pub(crate) fn write_entries<K: Debug, V: Debug>(
    f: &mut fmt::Formatter<'_>,
    entries: &BTreeMap<K, V>,
    journal: &Journal<Option<K>>,
    lookup: Lookup<K, V>,
) -> fmt::Result {
    match LENS.with_borrow(Lens::clone) {
        Lens::Brief | Lens::Signals if entries.len() > SIGNALS_PER_LIST => {
            f.debug_map().entries(entries.iter().take(SIGNALS_PER_LIST)).finish_non_exhaustive()
        }
        #[cfg(feature = "stream")]
        Lens::Writes(watch) => watch.entries(f, journal, |key| lookup(entries, key)),
        _ => entries.fmt(f),
    }
}

/// FNV-1a of a value's whole `Debug` output: the same on every platform and in every release.
pub(crate) fn digest(value: &dyn Debug) -> u64 {
    struct Fnv(u64);

    impl Write for Fnv {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for byte in text.bytes() {
                self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            }
            Ok(())
        }
    }

    let mut hash = Fnv(0xcbf2_9ce4_8422_2325);
    _ = with(Lens::Whole, || write!(hash, "{value:?}"));
    hash.0
}
