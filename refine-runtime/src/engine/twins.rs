//! Finds, among the items kept so far, one that is the same as a new one.

use std::collections::BTreeSet;

/// Up to this many items are compared pair by pair.
pub(super) const FEW: usize = 32;

pub(super) enum Twin {
    None,
    At(usize),
    /// One has the same digest, and the two cannot be compared.
    Perhaps,
}

/// The digest and the number of each item, once there are many.
#[derive(Default)]
pub(super) struct Twins(BTreeSet<(u64, usize)>);

impl Twins {
    /// A digest only says where to look. If there is no twin, `new` is taken to be kept next.
    pub(super) fn find<T>(
        &mut self,
        kept: &[T],
        new: &T,
        digest: impl Fn(&T) -> u64,
        same: impl Fn(&T, &T) -> Option<bool>,
    ) -> Twin {
        if kept.len() < FEW {
            let at = kept.iter().position(|old| same(old, new) == Some(true));
            return at.map_or(Twin::None, Twin::At);
        }
        if self.0.is_empty() {
            self.0.extend(kept.iter().map(&digest).zip(0..));
        }
        let digest = digest(new);
        for &(_, at) in self.0.range((digest, 0)..(digest, kept.len())) {
            match same(&kept[at], new) {
                Some(true) => return Twin::At(at),
                Some(false) => {}
                None => return Twin::Perhaps,
            }
        }
        self.0.insert((digest, kept.len()));
        Twin::None
    }
}
