//! A failed check.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Debug, Display};

use super::text::{self, Style};
use super::{Difference, Differences, Explain, Frame};

/// Why a check failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A step that the specification does not allow. This refutes refinement under the map.
    Safety,
    /// A stutter that did not lower the rank: a hang, or a wrong rank.
    Liveness,
    /// The machine's start does not map to the specification's.
    Start,
    /// The machine halted before the specification.
    EarlyHalt,
    /// A step, a map or a rank panicked.
    Panic,
    /// No verdict: a bound was reached before the step could be judged. This is no pass, and it
    /// says nothing against the machine.
    Incomplete,
}

impl ViolationKind {
    /// The kind in `snake_case`, as JSON and saved cases spell it.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Safety => "safety",
            Self::Liveness => "liveness",
            Self::Start => "start",
            Self::EarlyHalt => "early_halt",
            Self::Panic => "panic",
            Self::Incomplete => "incomplete",
        }
    }
}

impl Display for ViolationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The first step that failed. `Display` and `Debug` both give the report.
#[derive(Clone, thiserror::Error)]
#[error("{}", text::render(.0, Style::Plain))]
pub struct Violation(pub(crate) Box<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    pub(crate) kind: ViolationKind,
    pub(crate) step: u64,
    pub(crate) matches: u64,
    pub(crate) reason: String,
    /// The name of the map, or `""` where there is none.
    pub(crate) map: &'static str,
    /// Whether the map is one of several layers.
    pub(crate) composed: bool,
    /// Where a stream stood.
    pub(crate) place: Option<Place>,
    pub(crate) differences: Differences,
    /// The last steps, oldest first, as the failing layer counts them.
    pub(crate) frames: Vec<Frame>,
    /// For a case whose every match is listed: the steps before `frames`, without signals.
    pub(crate) earlier_frames: Option<Vec<Frame>>,
    /// Paragraphs that the text gives in place of its tables, if there are any.
    pub(crate) account: Vec<String>,
    /// Set while it is open whether a liveness violation is a hang.
    pub(crate) stall: Option<Stall>,
    /// Whether it was found by a test that is made only where a run ends.
    pub(crate) at_end: bool,
    /// The design's own names for the paths of signals.
    pub(crate) names: HashMap<String, String>,
    pub(crate) notes: Vec<String>,
    pub(crate) rerun: Option<String>,
}

/// A stutter that its rank, or `max_stutter`, did not allow.
#[derive(Clone)]
pub(crate) struct Stall {
    /// What was seen, without a word on why.
    pub(crate) facts: String,
    pub(crate) max_stutter: Option<u64>,
}

impl Stall {
    /// The reason to give while it is not known what came next.
    pub(crate) fn undecided(&self) -> String {
        let other = self.max_stutter.map_or("the rank is wrong", |_| "`max_stutter` is too low");
        format!("a hang, or {other}: {}", self.facts)
    }
}

/// A stream, and a line of it; or a machine in a stream's place.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) name: String,
    pub(crate) line: Option<u64>,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

impl Violation {
    /// Why the check failed.
    #[must_use]
    pub fn kind(&self) -> ViolationKind {
        self.0.kind
    }

    /// The concrete step that failed. The first is 1; 0 means the start state.
    #[must_use]
    pub fn step(&self) -> u64 {
        self.0.step
    }

    /// How many of the steps before this one matched.
    #[must_use]
    pub fn matches(&self) -> u64 {
        self.0.matches
    }

    /// How many of the steps before this one stuttered.
    #[must_use]
    pub fn stutters(&self) -> u64 {
        self.0.step.saturating_sub(1 + self.0.matches)
    }

    /// In a check of streams, the line at which it failed, of the stream that the report names.
    #[must_use]
    pub fn line(&self) -> Option<u64> {
        self.0.place.as_ref()?.line
    }

    /// The name of the map under which it failed: in a composition, the layer.
    #[must_use]
    pub fn layer(&self) -> &str {
        self.0.map
    }

    /// The fields and cells in which the mapped state differs from the specification's: the first
    /// 16, if there are more.
    #[must_use]
    pub fn differences(&self) -> &[Difference] {
        &self.0.differences.shown
    }

    /// The report with ANSI colours. `assert` uses it when standard error is a terminal and
    /// `NO_COLOR` is not set.
    #[must_use]
    pub fn colored(&self) -> String {
        text::render(&self.0, Style::Colored)
    }

    pub(crate) fn new(kind: ViolationKind, step: u64, reason: String) -> Self {
        Self(Box::new(Details {
            kind,
            step,
            matches: 0,
            reason,
            map: "",
            composed: false,
            place: None,
            differences: Differences::default(),
            frames: Vec::new(),
            earlier_frames: None,
            account: Vec::new(),
            stall: None,
            at_end: false,
            names: HashMap::new(),
            notes: Vec::new(),
            rerun: None,
        }))
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.0.notes.push(note.into());
    }

    /// Gives the differences and the signals the design's own names.
    pub(crate) fn reword<C, S>(&mut self, explain: &dyn Explain<C, S>) {
        let Details { differences, frames, names, .. } = &mut *self.0;
        differences.reword(explain);
        let paths: HashSet<_> =
            frames.iter().flat_map(|frame| &frame.spec).map(|s| &s.path).collect();
        names
            .extend(paths.into_iter().filter_map(|path| Some((path.clone(), explain.name(path)?))));
    }

    /// Whether both are the same failure, whatever their steps.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.kind() == other.kind() && self.layer() == other.layer()
    }

    /// Of two ways that both fail, the failure to report. Their order does not decide its kind.
    pub(crate) fn graver(old: Option<Self>, new: Self) -> Self {
        old.filter(|old| old.kind() as u8 >= new.kind() as u8).unwrap_or(new)
    }

    pub(crate) fn in_lower_layer(mut self) -> Self {
        self.0.composed = true;
        self
    }

    pub(crate) fn rerun_with(mut self, command: Option<String>) -> Self {
        self.0.rerun = command;
        self
    }

    pub(crate) fn unrepeatable(mut self) -> Self {
        self.note(
            "hidden nondeterminism: a second run from the same start did not fail like this. \
             Look for a clock, a `HashMap`'s order, a static, or state that clones share",
        );
        self
    }

    pub(crate) fn with_changed_start(mut self) -> Self {
        self.note(
            "the run changed its own start state, through a handle such as an `Rc` or a file that \
             the two share, so it cannot be run again for a full report. Mark the machine \
             `#[machine(no_clone)]`, or have a `Search` build all of it anew for each run",
        );
        self
    }

    /// The report as a test should show it. It writes the pictures, if they are asked for.
    pub(crate) fn for_test(&self) -> String {
        let report = text::render(&self.0, Style::for_stderr());
        match crate::picture::save_if_asked(self) {
            Some(places) => format!("{report}\n{}", super::printable(&places)),
            None => report,
        }
    }

    #[track_caller]
    pub(crate) fn fail_test(&self) -> ! {
        panic!("{}", self.for_test())
    }
}

impl Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
