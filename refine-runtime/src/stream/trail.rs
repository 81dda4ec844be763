//! The last steps of a check, and the frames that a report makes of them.

use std::collections::BTreeSet;

use super::path::Path;
use super::progress::Progress;
use super::state::{Change, State, outermost};
use super::value::{Integer, Key, Value};
use crate::report::{Frame, MAX_SIGNALS, Mark, SIGNALS_PER_LIST, Signal, clip};

/// A step that passed, kept so that a report can go back over it.
pub(super) struct Entry {
    pub(super) step: u64,
    pub(super) spec_steps: u64,
    pub(super) mark: Mark,
    pub(super) progress: Progress,
    pub(super) note: Option<String>,
    pub(super) changes: Vec<Change>,
}

impl Entry {
    pub(super) fn new(
        step: u64,
        spec_steps: u64,
        mark: Mark,
        progress: Progress,
        note: Option<String>,
        changes: Vec<Change>,
    ) -> Self {
        Self { step, spec_steps, mark, progress, note, changes }
    }

    /// The frame of this step, which led to `state`. Leaves `state` as it was before the step.
    pub(super) fn rewind(self, state: &mut State, shown: &BTreeSet<Path>) -> Frame {
        let spec = signals(&state.value, shown);
        let frame = Frame {
            step: self.step,
            spec_steps: self.spec_steps,
            mark: self.mark,
            rank: match self.progress {
                Progress::Rank(rank) => rank.to_string(),
                Progress::Stutters { left, .. } => left.to_string(),
            },
            action: self
                .note
                .unwrap_or_else(|| self.mark.action(None, &in_a_line(&self.changes, &state.value))),
            drawn: String::new(),
            changes: String::new(),
            stages: Vec::new(),
            concrete: spec.clone(),
            spec,
        };
        state.undo(self.changes);
        frame
    }
}

/// A value for a person, who needs no quotes around hex.
pub(super) fn spell(value: &Value, hex: bool) -> String {
    match value {
        Value::Integer(integer) => Integer { hex: hex || integer.hex, ..*integer }.to_string(),
        Value::Wide(digits) => format!("0x{digits}"),
        _ => value.to_string(),
    }
}

fn in_a_line(changes: &[Change], state: &Value) -> String {
    let items = outermost(changes).into_iter().take(32).map(|path| match state.at(&path.0) {
        Some(value) => format!("{path} = {}", spell(value, false)),
        None => format!("{path} removed"),
    });
    clip(&items.collect::<Vec<_>>().join(", "), 100)
}

/// Flattens a state. Of a large list or map it takes only the parts that are on a path in `shown`.
pub(super) fn signals(state: &Value, shown: &BTreeSet<Path>) -> Vec<Signal> {
    let mut signals = Vec::new();
    flatten(state, &mut Path::default(), shown, &mut signals);
    signals
}

fn flatten(value: &Value, path: &mut Path, shown: &BTreeSet<Path>, signals: &mut Vec<Signal>) {
    if signals.len() == MAX_SIGNALS {
        return;
    }
    let Some(table) = value.table() else {
        let value = clip(&spell(value, false), 80);
        return signals.push(Signal { path: path.to_string(), value });
    };
    let size = table.len.unwrap_or(table.entries.len() as i128);
    let keys: BTreeSet<Key> = match table.len {
        _ if size > SIGNALS_PER_LIST as i128 && !path.0.is_empty() => {
            let within = shown.range(path.clone()..).take_while(|part| part.0.starts_with(&path.0));
            within.filter_map(|part| part.0.get(path.0.len()).cloned()).collect()
        }
        Some(len) => (0..len).map(Key::index).collect(),
        None => table.entries.keys().cloned().collect(),
    };
    for key in keys {
        let Some(part) = table.get(&key) else { continue };
        path.0.push(key);
        flatten(part, path, shown, signals);
        path.0.pop();
    }
}
