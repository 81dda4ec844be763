//! Finds the files that Yosys has read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::program::{PROBE, Program};
use super::{failed, own_path};
use crate::settings::{Refusal, Settings};

/// Yosys's `log` names only the source that it parses.
pub(super) fn read(log: &str, program: &Program<'_>) -> Result<BTreeSet<String>, Refusal> {
    let Settings { request, root, .. } = program.settings;
    let parsed = log.lines().filter_map(|line| {
        line.strip_prefix("Parsing ")?.split_once(" file '")?.1.strip_suffix("'.")
    });
    let given = request.files.iter().chain(&request.file_lists).map(String::as_str);
    let sources = parsed.filter(|file| !file.ends_with(PROBE)).chain(given);
    let mut files: BTreeSet<_> = sources.map(|file| own_path(file, root)).collect();

    let values = request.defines.iter().chain(&request.parameters).cloned();
    let texts: Vec<_> = files.iter().map(|file| text(&root.join(file))).chain(values).collect();
    let lists: Vec<_> = request.file_lists.iter().map(|list| text(&root.join(list))).collect();
    let memories = match texts.iter().any(|text| text.contains("$readmem")) {
        true => memories(program, &files).map_err(failed)?,
        false => Vec::new(),
    };

    // Any other text in quotes, and any word of a file list, may name a file that was read too.
    let lines = texts.iter().flat_map(|text| text.lines());
    let quoted = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
    let listed = lists.iter().flat_map(|list| list.split_whitespace());
    let names: BTreeSet<_> =
        quoted.chain(listed).chain(memories.iter().map(String::as_str)).collect();
    let folders = files.iter().filter_map(|file| Some(root.join(file).parent()?.to_owned()));
    let folders: BTreeSet<_> = folders.chain([root.clone()]).collect();
    for (folder, name) in
        folders.iter().flat_map(|folder| memories.iter().map(move |name| (folder, name)))
    {
        check_memory(name, &text(&folder.join(name)))?;
    }
    let named = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    let named = named.filter(|path| path.is_file());
    files.extend(named.map(|path| own_path(&path.to_string_lossy(), root)));
    Ok(files)
}

/// The names that `$readmemh` is given, which may be computed. Yosys reads a copy of the `sources`
/// alone, and says what it misses.
fn memories(program: &Program<'_>, sources: &BTreeSet<String>) -> io::Result<Vec<String>> {
    let (Settings { request, root, .. }, copy) = (program.settings, tempfile::tempdir()?);
    // It is as deep as the manifest's folder, for the paths that lead out of that.
    let copied_root = copy.path().join(PathBuf::from_iter(root.components().skip(1)));
    fs::create_dir_all(&copied_root)?;
    let stays_within = |file: &&String| {
        Path::new(file).is_relative() && file.matches("..").count() < root.components().count()
    };
    for file in sources.iter().chain(&request.files).filter(stays_within) {
        let target = copied_root.join(file);
        fs::create_dir_all(target.parent().unwrap_or(&copied_root))?;
        fs::write(target, fs::read(root.join(file)).unwrap_or_default())?;
    }
    let output = program.elaborate(&copied_root, &copy.path().join("unused.il"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    let missed = errors
        .lines()
        .filter_map(|line| line.split_once("failed to open file '")?.1.strip_suffix('\''));
    Ok(missed.map(String::from).collect())
}

/// Empty if there is no such file.
fn text(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

/// Yosys skips what is no digit, so it would misread UTF-16, Intel HEX or a list with commas.
fn check_memory(name: &str, text: &str) -> Result<(), Refusal> {
    let mut rest = text.trim_start_matches('\u{feff}');
    let is_legal =
        |it: char| it.is_ascii_hexdigit() || it.is_ascii_whitespace() || "xXzZ?_@".contains(it);
    while let Some(at) = rest.find(|letter| !is_legal(letter)) {
        let end = match rest[at..].get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => {
                let line = 1 + text[..text.len() - rest.len() + at].matches('\n').count();
                let why = "`$readmemh` takes only digits, `@` addresses and comments, in ASCII";
                return Err(Refusal::new("files", format!("{name}:{line}: {why}")));
            }
        };
        rest = rest[at + 2..].split_once(end).map_or("", |(_, after)| after);
    }
    Ok(())
}
