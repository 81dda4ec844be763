//! Draws checked against unchecked time, one panel a design.

use std::fmt::Write;

/// Runs of growing length, as (unchecked, checked) seconds.
pub struct Series {
    pub name: &'static str,
    pub points: Vec<(f64, f64)>,
}

const PANEL: f64 = 280.0;
/// The side of a panel's square, and the margin before it.
const SIDE: f64 = 200.0;
const MARGIN: f64 = 56.0;

pub fn svg(all: &[Series]) -> String {
    let width = PANEL * all.len() as f64;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {PANEL}' \
         font-family='sans-serif' font-size='11' text-anchor='middle'>\n\
         <rect width='100%' height='100%' fill='white'/>\n"
    );
    for (index, series) in all.iter().enumerate() {
        let left = PANEL * index as f64 + MARGIN;
        _ = write!(
            svg,
            "<g transform='translate({left} {})'>\n{}</g>\n",
            SIDE + 36.0,
            panel(series)
        );
    }
    svg + "</svg>\n"
}

/// The origin is the lower left corner. The dashed line is a check that costs nothing.
fn panel(Series { name, points }: &Series) -> String {
    let sum = |term: fn(f64, f64) -> f64| points.iter().map(|&(x, y)| term(x, y)).sum::<f64>();
    let slope = sum(|x, y| x * y) / sum(|x, _| x * x);
    let max_x = points.iter().map(|point| point.0).fold(0.0, f64::max) * 1.05;
    let max_y = points.iter().map(|point| point.1).fold(slope * max_x, f64::max);
    let (x, y) = (|seconds| seconds / max_x * SIDE, |seconds: f64| -seconds / max_y * SIDE);

    let (middle, fit, free) = (SIDE / 2.0, y(slope * max_x), y(max_x));
    let mut panel = format!(
        "<text x='{middle}' y='-214' font-size='13'>{name}: slope {slope:.2}</text>\n\
         <path d='M0 -{SIDE}V0H{SIDE}' fill='none' stroke='#444'/>\n\
         <path d='M0 0L{SIDE} {free:.1}' stroke='#999' stroke-dasharray='4'/>\n\
         <path d='M0 0L{SIDE} {fit:.1}' stroke='#2563eb'/>\n\
         <text x='{middle}' y='32'>unchecked, ms</text>\n\
         <text transform='rotate(-90)' x='{middle}' y='-42'>checked, ms</text>\n"
    );
    for share in [0.0, 0.5, 1.0] {
        let (at, x_ms, y_ms) = (share * SIDE, share * max_x * 1e3, share * max_y * 1e3);
        _ = writeln!(panel, "<text x='{at}' y='15'>{x_ms:.0}</text>");
        _ = writeln!(panel, "<text x='-5' y='{}' text-anchor='end'>{y_ms:.0}</text>", 4.0 - at);
    }
    for &(unchecked, checked) in points {
        _ = writeln!(
            panel,
            "<circle cx='{:.1}' cy='{:.1}' r='3' fill='#2563eb'/>",
            x(unchecked),
            y(checked)
        );
    }
    panel
}
