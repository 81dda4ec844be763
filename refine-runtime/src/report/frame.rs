//! One step of the stretch before a failure, with no trace of the machines' types.

use std::fmt::{self, Debug, Write};
use std::rc::Rc;

use super::clip;
use super::tree::{Key, Node};
use crate::store::inspect::{self, Cells, Entries, Inspector, Whole};

/// The most `Debug` output that is read of one state, and the most signals taken from it.
const MAX_TEXT: usize = 1 << 20;
pub(crate) const MAX_SIGNALS: usize = 2048;
/// The most elements of one list that become signals.
pub(crate) const SIGNALS_PER_LIST: usize = 64;
/// The fields by which a large memory shows its latest write.
pub(crate) const LAST_INDEX: &str = "last_written";
pub(crate) const LAST_VALUE: &str = "last_value";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// The state from which the stretch starts.
    Start,
    Match,
    Stutter,
    Wait,
    Failed,
}

impl Mark {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Match => "match",
            Self::Stutter => "stutter",
            Self::Wait => "wait",
            Self::Failed => "FAILED",
        }
    }

    /// Whether the step held, and the specification took none for it.
    pub(crate) fn is_still(self) -> bool {
        matches!(self, Self::Stutter | Self::Wait)
    }

    /// Words a step of the specification that its design does not, from its input and changes.
    pub(crate) fn action(self, input: Option<String>, changes: &str) -> String {
        let changes = if changes.is_empty() { "no change" } else { changes };
        let input = input.map(|input| input + ": ").unwrap_or_default();
        match self {
            Self::Start | Self::Stutter | Self::Wait => String::new(),
            Self::Match => format!("{input}{changes}"),
            Self::Failed => format!("{input}expected {changes}"),
        }
    }
}

/// Both machines after one concrete step.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) step: u64,
    /// The steps that the specification has taken by now.
    pub(crate) spec_steps: u64,
    pub(crate) mark: Mark,
    /// Empty when ranks are ignored. With `max_stutter`, the stutters left.
    pub(crate) rank: String,
    /// What the specification did, or for a failed step would have done.
    pub(crate) action: String,
    /// The step's choices, as a saved case spells them.
    pub(crate) drawn: String,
    /// For a machine that chooses and has no words of its own, the fields that the step changed.
    pub(crate) changes: String,
    pub(crate) stages: Vec<(String, String)>,
    /// Empty for a step that a monitor did not record.
    pub(crate) concrete: Vec<Signal>,
    /// For a failed step, the expected state.
    pub(crate) spec: Vec<Signal>,
}

impl Frame {
    /// Of a step that failed and left no state to show.
    pub(crate) fn failed(step: u64, spec_steps: u64, action: String) -> Self {
        let (rank, drawn, changes, stages, concrete, spec) = Default::default();
        Self {
            step,
            spec_steps,
            mark: Mark::Failed,
            rank,
            action,
            drawn,
            changes,
            stages,
            concrete,
            spec,
        }
    }
}

/// One part of a state that has no parts itself, or the name of an enum's variant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signal {
    pub(crate) path: String,
    pub(crate) value: String,
}

/// Prints a small memory whole, and of a large one the latest write.
struct LatestWrite;

impl Inspector for LatestWrite {
    fn cells(&self, f: &mut fmt::Formatter<'_>, cells: &dyn Cells) -> fmt::Result {
        if cells.len() <= SIGNALS_PER_LIST {
            return Whole.cells(f, cells);
        }
        let last = *cells.journal().last();
        f.debug_struct("Mem").field(LAST_INDEX, &last).field(LAST_VALUE, cells.cell(last)).finish()
    }

    fn entries(&self, f: &mut fmt::Formatter<'_>, entries: &dyn Entries) -> fmt::Result {
        if entries.len() <= SIGNALS_PER_LIST {
            return Whole.entries(f, entries);
        }
        write!(f, "over {SIGNALS_PER_LIST} entries")
    }
}

/// The beginning of a state's `Debug` output, with the latest write for each large memory.
pub(crate) fn state_text(state: &dyn Debug) -> String {
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.push_str(text);
            if self.0.len() < MAX_TEXT { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut text = Bounded(String::new());
    _ = inspect::with(Rc::new(LatestWrite), || write!(text, "{state:?}"));
    text.0
}

/// Flattens a state. Which signals there are may change from state to state.
pub(crate) fn signals(state: &dyn Debug) -> Vec<Signal> {
    let mut signals = Vec::new();
    flatten(&Node::parse(&state_text(state)), "", &mut signals);
    signals
}

fn flatten(node: &Node<'_>, path: &str, signals: &mut Vec<Signal>) {
    if signals.len() == MAX_SIGNALS {
        return;
    }
    let is_leaf = |node: &Node<'_>| node.bracket.is_none();
    // A short tuple or variant reads best whole: `Some(3)`, `Add(1, 2, 3)`.
    let is_short_tuple = node.bracket == Some(b'(')
        && !path.is_empty()
        && node.parts.iter().all(|(_, part)| is_leaf(part));
    if is_leaf(node) || is_short_tuple {
        let path = if path.is_empty() { "state" } else { path };
        return signals.push(Signal { path: path.into(), value: clip(node.text, 80) });
    }
    if node.bracket == Some(b'(') && !node.head.is_empty() && !path.is_empty() {
        signals.push(Signal { path: path.into(), value: format!("{}(..)", node.head) });
    }
    // Which entries of a large map come first may change, and that would look like writes.
    if matches!(node.parts.first(), Some((Key::Entry(_), _))) && node.parts.len() > SIGNALS_PER_LIST
    {
        let value = format!("over {SIGNALS_PER_LIST} entries");
        return signals.push(Signal { path: path.into(), value });
    }
    let is_list = matches!(node.parts.first(), Some((Key::Index(_), _)));
    for (key, part) in node.parts.iter().take(if is_list { SIGNALS_PER_LIST } else { usize::MAX }) {
        let part_path = node.path_to(path, *key);
        if part_path == path && part.bracket == Some(b'(') {
            // A wrapper in a wrapper has the same path, and the inner one says more.
            signals.pop_if(|signal| signal.path == path);
        }
        flatten(part, &part_path, signals);
    }
}
