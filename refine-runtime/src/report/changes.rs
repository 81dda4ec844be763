//! What a step changed, in a line.

use super::chunks::Bookmarks;
use super::tree::{Key, Node};
use super::{Differences, clip};
use crate::Observable;

/// A state of the specification from before a step.
pub(crate) struct Before<S> {
    state: S,
    bookmarks: Bookmarks,
}

impl<S: Observable + Clone> Before<S> {
    pub(crate) fn of(state: &S) -> Self {
        Self { state: state.clone(), bookmarks: Bookmarks::of(state) }
    }

    /// Whether a field changed is decided by `==`. `Debug` output only says where in it.
    pub(crate) fn changes(&self, after: &S) -> String {
        let mut differences = Differences::default();
        for name in self.state.unequal_fields(after) {
            let sides = [self.state.field(name), after.field(name)];
            differences.add_field(name, None, sides, self.bookmarks.written_chunks(sides[1]));
        }
        if differences.shown.is_empty() {
            return if S::INTERNAL.is_empty() { "no change" } else { "no visible change" }.into();
        }
        let items = differences.shown.iter().map(|difference| difference.as_change());
        let more = differences.more.then(|| "...".to_owned());
        clip(&items.chain(more).collect::<Vec<_>>().join(", "), 100)
    }
}

/// The fields of a concrete machine that print otherwise than before, with their new values.
pub(crate) fn changed_fields(before: &str, after: &str) -> String {
    fn compare(before: &Node<'_>, after: &Node<'_>, path: &str, changes: &mut Vec<String>) {
        let fields = after.parts.iter().filter(|(key, _)| matches!(key, Key::Field(_)));
        let pairs: Vec<_> =
            fields.filter_map(|(key, new)| Some((key, before.part(*key)?, new))).collect();
        if before.head == after.head && !pairs.is_empty() {
            pairs.iter().for_each(|(key, old, new)| {
                compare(old, new, &after.path_to(path, **key), changes)
            });
        } else if before.text != after.text {
            changes.push(format!(
                "{} = {}",
                if path.is_empty() { "state" } else { path },
                after.text
            ));
        }
    }

    let mut changes = Vec::new();
    compare(&Node::parse(before), &Node::parse(after), "", &mut changes);
    clip(&changes.join(", "), 200)
}
