//! Tables, for a terminal and for the book.

/// Left-aligned columns, each line after `indent`.
pub fn columns(rows: &[Vec<String>], indent: &str) -> String {
    let width = |column: usize| rows.iter().map(|row| row.get(column).map_or(0, String::len)).max();
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate();
        let padded = cells.map(|(at, cell)| format!("{cell:0$}  ", width(at).unwrap_or_default()));
        format!("{indent}{}", padded.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A Markdown table, whose first row is its heading.
pub fn markdown(rows: &[Vec<String>]) -> String {
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().map(|cell| cell.replace('|', r"\|")).collect();
        format!("| {} |", cells.join(" | "))
    };
    let mut lines: Vec<_> = rows.iter().map(line).collect();
    if let Some(heading) = rows.first() {
        lines.insert(1, format!("|{}", "---|".repeat(heading.len())));
    }
    lines.join("\n")
}

/// A number with its thousands set apart.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// A count and its noun, as in "1 match" and "2,000 matches".
pub fn counted(count: u64, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", grouped(count))
}
