//! The page. All but the panel of fields is written here, so it reads without scripts too.
//!
//! A design's text reaches the page only through [`Text`] and [`Json`].

use std::collections::HashMap;
use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use super::stages::{Chart, Held};
use super::track::{self, Track, is_within, number, rank_parts, tracks};
use crate::report::{Details, Frame, Mark, Signal, printable};
use crate::report::{LAST_INDEX, LAST_VALUE};

/// The colours that tell apart what moves through the stages. Red is kept for the failure.
const HUES: [u32; 6] = [210, 140, 45, 275, 180, 85];

pub(super) fn write(details: &Details, out: &mut impl Write) -> io::Result<()> {
    let frames = &*track::frames(details);
    let title = Text(&details.title()).to_string();
    write!(out, "{}", include_str!("head.html"))?;
    writeln!(out, "<title>{title}</title>\n<style>\n{}</style>", include_str!("page.css"))?;
    writeln!(out, "<header><div><h1>{title}</h1><p>{}</p>", Text(&details.reason))?;
    for note in &details.notes {
        writeln!(out, "<p class=note>{}</p>", Text(note))?;
    }
    if let Some(command) = &details.rerun {
        writeln!(out, "<p class=rerun>To run it again: <code>{}</code></p>", Text(command))?;
    }
    writeln!(out, "</div>")?;
    differences(details, out)?;
    writeln!(out, "</header>\n<main>")?;
    steps(frames, out)?;
    writeln!(out, "{}</main>", include_str!("panel.html"))?;
    fields(details, frames, out)?;
    writeln!(out, "<script>\n{}</script>\n</html>", include_str!("page.js"))
}

fn differences(details: &Details, out: &mut impl Write) -> io::Result<()> {
    let Some(first) = details.differences.shown.first() else { return Ok(()) };
    let before = if first.before().is_some() { "<th>before" } else { "" };
    writeln!(out, "<div id=differences class=card tabindex=0><table>")?;
    writeln!(out, "<thead><tr><th>differs{before}<th>expected<th>actual<tbody>")?;
    for difference in &details.differences.shown {
        write!(out, "<tr><th>{}", Text(difference.path()))?;
        if let Some(before) = difference.before() {
            write!(out, "<td>{}", Text(before))?;
        }
        let (expected, actual) = (Text(difference.expected()), Text(difference.actual()));
        writeln!(out, "<td class=expected>{expected}<td class=actual>{actual}</td>")?;
    }
    let more = if details.differences.more { "<tr><td>and more" } else { "" };
    writeln!(out, "{more}</table></div>")
}

/// A row for each concrete step. A step of the specification heads the stutters that lead to it.
fn steps(frames: &[Frame], out: &mut impl Write) -> io::Result<()> {
    let chart = Chart::of(frames);
    let heights = rank_heights(frames);
    writeln!(out, "<section id=steps class=card><table>")?;
    write!(out, "<thead><tr><th>specification<th class=step>step<th>verdict")?;
    if !heights.is_empty() {
        write!(out, "<th>rank")?;
    }
    chart.stages.iter().try_for_each(|stage| write!(out, "<th class=stage>{}", Text(stage)))?;

    let mut hues = HashMap::new();
    let (items, numbers) = chart.follow(frames);
    let mut rows = chart.rows.iter().zip(&numbers);
    for group in frames.split_inclusive(|frame| !frame.mark.is_still()) {
        write!(out, "\n<tbody>")?;
        for (at, (frame, (row, numbers))) in group.iter().zip(&mut rows).enumerate() {
            let verdict = frame.mark.name().to_lowercase();
            write!(out, "\n<tr class={verdict}>")?;
            if at == 0 {
                abstract_step(group, out)?;
            }
            write!(out, "<td class=step>{}<td class=verdict><b>{verdict}</b>", frame.step)?;
            if frame.mark == Mark::Stutter && !frame.action.is_empty() {
                write!(out, " {}", Text(&frame.action))?;
            }
            if !heights.is_empty() {
                let height = heights.get(&*frame.rank).unwrap_or(&0);
                write!(out, "<td class=rank><i style=--rank:{height}%></i>{}", Text(&frame.rank))?;
            }
            for (held, number) in row.iter().zip(numbers) {
                let next = HUES[hues.len() % HUES.len()];
                let hue = items[*number].moves.then(|| *hues.entry(number).or_insert(next));
                stage(held, hue, items[*number].failed, out)?;
            }
            (row.len()..chart.stages.len()).try_for_each(|_| write!(out, "<td>"))?;
        }
    }
    writeln!(out, "\n</table></section>")
}

fn abstract_step(group: &[Frame], out: &mut impl Write) -> io::Result<()> {
    let Some(last) = group.last() else { return Ok(()) };
    let class = last.mark.name().to_lowercase();
    write!(out, "<th scope=rowgroup rowspan={} class={class}>", group.len())?;
    if matches!(last.mark, Mark::Match | Mark::Failed) && last.spec_steps > 0 {
        for action in last.actions() {
            let (place, what) = split_place(action);
            write!(out, "<div title=\"step {}: {}\">", last.spec_steps, Text(&last.action))?;
            if let Some(address) = place.split_whitespace().next() {
                write!(out, "<small>{}</small>", Text(address))?;
            }
            write!(out, "{}</div>", Text(what))?;
        }
    }
    Ok(())
}

fn stage(held: &Held, hue: Option<u32>, failed: bool, out: &mut impl Write) -> io::Result<()> {
    if held.text.is_empty() {
        return write!(out, "<td class='stage bubble' title=bubble>");
    }
    let style = hue.map(|hue| format!(" style=--hue:{hue}")).unwrap_or_default();
    let class = if failed { " class=culprit" } else { "" };
    let (whole, what) = (Text(&held.text), Text(split_place(&held.text).1));
    write!(out, "<td class=stage><span{class}{style} title=\"{whole}\">{what}")?;
    if let Some(state) = &held.state {
        write!(out, "<small>{}</small>", Text(state))?;
    }
    write!(out, "</span>")
}

/// Two spaces part an instruction from its place.
fn split_place(text: &str) -> (&str, &str) {
    text.trim_end().split_once("  ").unwrap_or(("", text))
}

/// The length of each rank's bar, in percent. It shows the order of the ranks, not their size.
fn rank_heights(frames: &[Frame]) -> HashMap<&str, usize> {
    let mut ranks: Vec<_> = frames.iter().map(|f| &*f.rank).filter(|r| !r.is_empty()).collect();
    ranks.sort_by_cached_key(|rank| rank_parts(rank).map(number).collect::<Vec<_>>());
    ranks.dedup();
    let top = ranks.len().saturating_sub(1).max(1);
    ranks.into_iter().enumerate().map(|(at, rank)| (rank, 8 + 92 * at / top)).collect()
}

/// The data of the panel: for each side, `[name, whether it differs, changes]` of each field.
fn fields(details: &Details, frames: &[Frame], out: &mut impl Write) -> io::Result<()> {
    write!(out, "<script id=fields type=application/json>[")?;
    let sides: [fn(&Frame) -> &[Signal]; 2] = [|frame| &frame.spec, |frame| &frame.concrete];
    for (at, side) in sides.into_iter().enumerate() {
        let last = frames.last().map_or(&[][..], side);
        write!(out, "{}[", comma(at))?;
        for (at, Track { path, changes }) in tracks(frames, side).iter().enumerate() {
            let name = details.names.get(*path).map_or(*path, String::as_str);
            write!(out, "{}\n[{},{},[", comma(at), Json(name), differs(details, last, path))?;
            for (at, (frame, value)) in changes.iter().enumerate() {
                match value {
                    Some(value) => write!(out, "{}[{frame},{}]", comma(at), Json(value))?,
                    None => write!(out, "{}[{frame},null]", comma(at))?,
                }
            }
            write!(out, "]]")?;
        }
        write!(out, "]")?;
    }
    writeln!(out, "]</script>")
}

fn comma(position: usize) -> &'static str {
    if position == 0 { "" } else { "," }
}

/// Whether the field at `path` holds or lies in a difference. The latest write to a large memory
/// stands for the cell that it wrote in the `last` frame.
fn differs(details: &Details, last: &[Signal], path: &str) -> bool {
    let memory = [LAST_INDEX, LAST_VALUE].iter().find_map(|key| path.split_once(key));
    let cell = memory.and_then(|(memory, _)| {
        let index = last.iter().find(|s| s.path.strip_prefix(memory) == Some(LAST_INDEX))?;
        Some(format!("{}[{}]", memory.trim_end_matches('.'), index.value))
    });
    let path = cell.as_deref().unwrap_or(path);
    let mut wrong = details.differences.shown.iter().map(|difference| &*difference.path);
    wrong.any(|wrong| is_within(path, wrong) || is_within(wrong, path))
}

/// Text within an element or a quoted attribute.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}

/// A JSON string that cannot end the `script` element around it.
struct Json<'a>(&'a str);

impl Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        printable(self.0).chars().try_for_each(|c| match c {
            '<' | '"' | '\\' | '\n' => write!(f, "\\u{:04x}", u32::from(c)),
            _ => f.write_char(c),
        })?;
        f.write_char('"')
    }
}
