//! The stage-by-cycle chart: the design's own, or one guessed from its fields.

use std::collections::HashSet;

use super::track::{Track, is_within, segments, tracks};
use crate::report::lens::LAST_INDEX;
use crate::report::{Frame, Signal, clip};

const MAX_GUESSED: usize = 8;

pub(super) struct Chart {
    pub(super) stages: Vec<String>,
    /// For each frame, what each stage holds. Empty if the frame does not say.
    pub(super) rows: Vec<Vec<Held>>,
}

pub(super) struct Held {
    /// Empty for a bubble.
    pub(super) text: String,
    /// What stays the same while it moves from stage to stage.
    pub(super) identity: String,
}

impl Chart {
    pub(super) fn of(frames: &[Frame]) -> Self {
        let mut stages: Vec<String> = Vec::new();
        for (name, _) in frames.iter().flat_map(|frame| &frame.stages) {
            if !stages.contains(name) {
                stages.push(name.clone());
            }
        }
        if stages.is_empty() {
            return Self::guess(frames);
        }
        let row = |frame: &Frame| {
            let held = |stage: &String| {
                let found = frame.stages.iter().find(|(name, _)| name == stage);
                let text = found.map(|(_, text)| text.clone()).unwrap_or_default();
                Held { identity: text.clone(), text }
            };
            stages.iter().filter(|_| !frame.stages.is_empty()).map(held).collect()
        };
        Self { rows: frames.iter().map(row).collect(), stages }
    }

    /// Takes as latches the structs and `Option`s that change, and that the specification lacks.
    fn guess(frames: &[Frame]) -> Self {
        let concrete = tracks(frames, |frame| &frame.concrete);
        let spec = frames.iter().flat_map(|frame| &frame.spec);
        let visible: HashSet<_> = spec.map(|signal| segments(&signal.path)[0]).collect();
        let mut stages = latches(&concrete, "");
        stages.retain(|latch| !visible.contains(&**latch));
        // A lone struct of latches is the pipeline.
        if let [only] = &*stages
            && let inner @ [_, _, ..] = &*latches(&concrete, &format!("{only}."))
        {
            stages = inner.to_vec();
        }
        stages.truncate(MAX_GUESSED);
        let row = |frame: &Frame| {
            let stages = stages.iter().filter(|_| !frame.concrete.is_empty());
            stages.map(|latch| contents(&frame.concrete, latch)).collect()
        };
        Self { rows: frames.iter().map(row).collect(), stages }
    }
}

fn latches(tracks: &[Track<'_>], prefix: &str) -> Vec<String> {
    let mut latches = Vec::new();
    for track in tracks.iter().filter(|track| track.changes.len() > 1) {
        let Some(path) = track.path.strip_prefix(prefix).map(segments) else { continue };
        let latch = format!("{prefix}{}", path[0]);
        let is_memory = || tracks.iter().any(|t| t.path == format!("{latch}.{LAST_INDEX}"));
        let is_option = track.values().any(|value| value == "None" || value.starts_with("Some("));
        if (path.len() > 1 || is_option) && !latches.contains(&latch) && !is_memory() {
            latches.push(latch);
        }
    }
    latches
}

fn contents(signals: &[Signal], latch: &str) -> Held {
    let fields: Vec<_> = (signals.iter().filter(|signal| is_within(&signal.path, latch)))
        .map(|signal| (signal.path[latch.len()..].trim_start_matches('.'), &*signal.value))
        .filter(|field| *field != ("", "Some(..)"))
        .collect();
    if fields.iter().any(|field| matches!(field, ("", "None") | ("valid", "false"))) {
        return Held { text: String::new(), identity: String::new() };
    }
    let shown = fields.iter().filter(|(name, _)| *name != "valid");
    let words: Vec<_> = shown.map(|(name, value)| format!("{name} {value}")).collect();
    let text = clip(words.join(", ").trim_start(), 200);
    let pc = fields.iter().find(|(name, _)| *name == "pc");
    Held { identity: pc.map_or_else(|| text.clone(), |(_, pc)| (*pc).into()), text }
}
