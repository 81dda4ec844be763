//! Every malformed specification gets the errors that its `//~ phrase` comments mark: on those
//! lines, with those phrases, and no others. `//~? phrase` marks a follow-on error of rustc's that a
//! macro cannot prevent.
//!
//! The snapshots in `ours/` hold only the macros' own errors. Those in `rustc/` hold rustc's wording
//! too. Snapshots are compared only on the pinned rustc. On another, each case must still fail with
//! its phrases, and one in `ours/` with no more. After a change, run
//! `TRYBUILD=overwrite cargo test -p refine-ui` on the pinned one and read the diff.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PINNED: &str = "rustc 1.95.";
const FOLDERS: [&str; 2] = ["ours", "rustc"];
/// Tells a child process where the cases are that it should write snapshots for.
const COPIES: &str = "REFINE_UI_COPIES";

#[test]
fn each_mistake_gets_its_error_and_no_other() {
    if let Some(copies) = env::var_os(COPIES) {
        return compile(Path::new(&copies));
    }
    let pinned = is_pinned();
    let root = if pinned {
        compile(Path::new(""));
        PathBuf::new()
    } else {
        snapshots_by_this_rustc()
    };
    let mut wrong = Vec::new();
    for folder in FOLDERS {
        let cases = cases_in(&root.join(folder));
        assert!(!cases.is_empty());
        wrong.extend(cases.iter().filter_map(|case| mismatch(case, pinned || folder == "ours")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn our_snapshots_hold_none_of_rustcs_errors() {
    for case in cases_in(Path::new("ours")) {
        let snapshot = fs::read_to_string(case.with_extension("stderr")).unwrap_or_default();
        assert!(!snapshot.contains("error[E"), "{} belongs in rustc/", case.display());
    }
}

fn compile(root: &Path) {
    let cases = trybuild::TestCases::new();
    for folder in FOLDERS {
        cases.compile_fail(root.join(folder).join("*.rs"));
    }
}

fn is_pinned() -> bool {
    let rustc = env::var_os("RUSTC").unwrap_or("rustc".into());
    Command::new(rustc).arg("--version").output().unwrap().stdout.starts_with(PINNED.as_bytes())
}

/// Copies the cases, and has trybuild write their snapshots. It still fails a case that compiles.
fn snapshots_by_this_rustc() -> PathBuf {
    let copies = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ui");
    _ = fs::remove_dir_all(&copies);
    for folder in FOLDERS {
        fs::create_dir_all(copies.join(folder)).unwrap();
        for case in cases_in(Path::new(folder)) {
            fs::copy(&case, copies.join(&case)).unwrap();
        }
    }
    let child = Command::new(env::current_exe().unwrap())
        .args(["--exact", "each_mistake_gets_its_error_and_no_other"])
        .env(COPIES, &copies)
        .env("TRYBUILD", "overwrite")
        .output()
        .unwrap();
    assert!(child.status.success(), "{}", String::from_utf8_lossy(&child.stderr));
    copies
}

fn cases_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// How a case's snapshot departs from its marks, if it does. Unless `strict`, a phrase may be on
/// any line, and there may be more errors.
fn mismatch(case: &Path, strict: bool) -> Option<String> {
    let source = fs::read_to_string(case).unwrap();
    let snapshot = fs::read_to_string(case.with_extension("stderr")).unwrap();
    let name = case.file_name().unwrap().to_str().unwrap();

    let mut diagnostics: Vec<String> = Vec::new();
    for line in snapshot.lines() {
        if line.starts_with("error") || line.starts_with("warning") {
            diagnostics.push(String::new());
        }
        *diagnostics.last_mut().unwrap() += &format!("{}\n", line.split("//~").next().unwrap());
    }
    for (number, line) in (1..).zip(source.lines()) {
        for mark in line.split("//~").skip(1).filter(|mark| strict || !mark.starts_with('?')) {
            let phrase = mark.trim_start_matches('?').trim();
            let is_marked = |text: &String| {
                let place = text.lines().find(|line| line.contains("-->")).unwrap_or_default();
                (!strict || place.contains(&format!("{name}:{number}:"))) && text.contains(phrase)
            };
            let Some(found) = diagnostics.iter().position(is_marked) else {
                return Some(format!("{name}:{number}: no error says {phrase:?}:\n{snapshot}"));
            };
            diagnostics.remove(found);
        }
    }
    (strict && !diagnostics.is_empty())
        .then(|| format!("{name} has more errors:\n{}", diagnostics.concat()))
}
