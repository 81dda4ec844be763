//! The report as text.

use std::io::IsTerminal;

use super::violation::Details;
use super::{Differences, Frame, Mark, clip, printable};
use crate::ViolationKind;

/// How many of the last steps the report lists, stutters included.
const LISTED_STEPS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    Colored,
}

/// The parameters of an ANSI escape.
type Ink = &'static str;

const NORMAL: Ink = "";
const ALARM: Ink = "1;31";
const BOLD: Ink = "1";
const DIM: Ink = "2";
const GOOD: Ink = "32";
const BAD: Ink = "31";

/// Whether `stream` is a terminal that takes colour, and the user has not set `NO_COLOR`.
pub fn takes_color(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    stream.is_terminal() && !refused && !dumb
}

impl Style {
    pub(super) fn for_stderr() -> Self {
        if takes_color(&std::io::stderr()) { Self::Colored } else { Self::Plain }
    }

    fn paint(self, ink: Ink, text: &str) -> String {
        if self == Self::Plain || ink.is_empty() || text.is_empty() {
            text.into()
        } else {
            format!("\x1b[{ink}m{text}\x1b[0m")
        }
    }
}

pub(super) fn render(details: &Details, style: Style) -> String {
    let mut sections = vec![format!(
        "{}: {}",
        style.paint(ALARM, &printable(&details.title())),
        printable(&details.reason)
    )];
    if details.account.is_empty() {
        sections.extend(differences(&details.differences, style));
        sections.extend(steps(details, style));
        sections.extend(changes(details, style));
        sections.extend(stages(&details.frames, style));
    } else {
        sections.extend(details.account.iter().map(|section| printable(section).into_owned()));
    }

    let labelled =
        |label, text: &String| format!("{} {}", style.paint(BOLD, label), printable(text));
    let notes = details.notes.iter().map(|note| labelled("note:", note));
    let rerun = details.rerun.iter().map(|command| labelled("to run it again:", command));
    let footer: Vec<_> = notes.chain(rerun).collect();
    if !footer.is_empty() {
        sections.push(footer.join("\n"));
    }
    sections.join("\n\n")
}

impl Details {
    /// The kind, the step and, if there is one, the layer or the line.
    pub(crate) fn title(&self) -> String {
        let kind = match self.kind {
            ViolationKind::Safety => "safety violation",
            ViolationKind::Liveness => "liveness violation",
            ViolationKind::Start => "wrong start",
            ViolationKind::EarlyHalt => "early halt",
            ViolationKind::Panic => "panic",
            ViolationKind::Incomplete => "incomplete",
        };
        let layer = if self.composed { format!(", in layer {}", self.map) } else { String::new() };
        let place = self.place.as_ref().map(|place| format!(" ({place})")).unwrap_or_default();
        format!("{kind} at step {}{layer}{place}", self.step)
    }
}

fn differences(differences: &Differences, style: Style) -> Option<String> {
    let with_before = differences.shown.first()?.before().is_some();
    let before = if with_before { "before" } else { "" };
    let mut rows = vec![["differs", before, "expected", "actual"].map(|text| (DIM, text.into()))];
    rows.extend(differences.shown.iter().map(|difference| {
        [
            (BOLD, difference.path().into()),
            (NORMAL, difference.before().unwrap_or_default().into()),
            (GOOD, difference.expected().into()),
            (BAD, difference.actual().into()),
        ]
    }));
    let more = if differences.more { "\n  and more" } else { "" };
    Some(table(&rows, style) + more)
}

fn steps(details: &Details, style: Style) -> Option<String> {
    let frames = &details.frames;
    let rank = if frames.last()?.rank.is_empty() { "" } else { "rank" };
    let drew = if frames.iter().all(|frame| frame.drawn.is_empty()) { "" } else { "choices" };
    let mut rows =
        vec![["step", "verdict", rank, drew, "specification"].map(|text| (DIM, text.into()))];
    let row = |frame: &Frame| {
        let ink = match frame.mark {
            Mark::Start | Mark::Stutter | Mark::Wait => DIM,
            Mark::Match => GOOD,
            Mark::Failed => ALARM,
        };
        [
            (NORMAL, frame.step.to_string()),
            (ink, frame.mark.name().into()),
            (NORMAL, frame.rank.clone()),
            (NORMAL, clip(&frame.drawn, 40)),
            (if frame.mark == Mark::Failed { BOLD } else { NORMAL }, frame.action.clone()),
        ]
    };
    let (earlier, listed) = frames.split_at(frames.len().saturating_sub(LISTED_STEPS));
    if let Some(unpictured) = &details.earlier_frames {
        let earlier = unpictured.iter().chain(earlier);
        let matters = |frame: &&Frame| frame.mark == Mark::Match || !frame.drawn.is_empty();
        rows.extend(earlier.filter(matters).map(row));
    } else if listed.iter().all(|frame| frame.mark != Mark::Match)
        && let Some(at) = earlier.iter().rposition(|frame| frame.mark == Mark::Match)
    {
        // After a long stall, what the machine did last says more than one more stutter.
        rows.push(row(&earlier[at]));
        let gap = ["...", "", "", "", ""].map(|text| (DIM, text.into()));
        rows.extend((at + 1 < earlier.len()).then_some(gap));
    }
    rows.extend(listed.iter().map(row));
    Some(table(&rows, style))
}

/// What each step changed in a machine that chooses: all of a whole case, or else the last few.
fn changes(details: &Details, style: Style) -> Option<String> {
    let count = if details.earlier_frames.is_some() { usize::MAX } else { LISTED_STEPS };
    let frames = &details.frames[details.frames.len().saturating_sub(count)..];
    let changed = frames.iter().filter(|frame| !frame.changes.is_empty());
    let mut rows = vec![["step", "the machine"].map(|text| (DIM, text.into()))];
    rows.extend(
        changed.map(|frame| [(NORMAL, frame.step.to_string()), (NORMAL, frame.changes.clone())]),
    );
    (rows.len() > 1).then(|| table(&rows, style))
}

/// The step that failed has often left the last stage by its end, so both ends are shown.
fn stages(frames: &[Frame], style: Style) -> Option<String> {
    let (after, earlier) = frames.split_last()?;
    let before = earlier.last().filter(|frame| !frame.stages.is_empty());
    let (before, headings) = match before.map(|frame| frame.stages == after.stages) {
        None => (None, [String::new(), format!("after step {}", after.step)]),
        Some(true) => (None, [String::new(), format!("before and after step {}", after.step)]),
        Some(false) => (before, [format!("before step {}", after.step), "after it".into()]),
    };
    let cell = |frame: Option<&Frame>, stage: &String| match frame
        .and_then(|frame| frame.stages.iter().find(|(name, _)| name == stage))
    {
        Some((_, held)) if held.is_empty() => (DIM, "bubble".into()),
        found => (NORMAL, found.map(|(_, held)| held.clone()).unwrap_or_default()),
    };
    let [first, second] = headings;
    let mut rows = vec![["stage".into(), first, second].map(|text| (DIM, text))];
    let is_gone = |(stage, _): &&(String, _)| after.stages.iter().all(|(name, _)| name != stage);
    let gone = before.into_iter().flat_map(|frame| &frame.stages).filter(is_gone);
    rows.extend(
        after.stages.iter().chain(gone).map(|(stage, _)| {
            [(BOLD, stage.clone()), cell(before, stage), cell(Some(after), stage)]
        }),
    );
    (rows.len() > 1).then(|| table(&rows, style))
}

/// Aligned columns, without those that are empty.
fn table<const N: usize>(rows: &[[(Ink, String); N]], style: Style) -> String {
    let width = |text: &str| printable(text).chars().count();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| width(&row[column].1)).max().unwrap_or(0)
    });
    let lines = rows.iter().map(|row| {
        let cells = row.iter().zip(widths).filter(|(_, column)| *column > 0);
        let cells = cells.map(|((ink, text), column)| {
            let padding = " ".repeat(column - width(text));
            format!("  {}{padding}", style.paint(ink, &printable(text)))
        });
        cells.collect::<String>().trim_end().to_owned()
    });
    lines.collect::<Vec<_>>().join("\n")
}
