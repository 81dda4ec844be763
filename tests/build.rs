//! Turns the README and each page of the book into tests.
//!
//! An ordinary page becomes a module's documentation, so that rustdoc runs its examples.
//!
//! A page with the [`MARKER`] tells the story of one program: a `rust` block adds to it, a `diff`
//! block edits it, and a `text` block is what its last test prints at that point. Each such point
//! becomes a test.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const MARKER: &str = "<!-- Tested as one program. -->";

fn main() {
    println!("cargo::rerun-if-changed=../README.md\ncargo::rerun-if-changed=../book/src");
    let book = fs::read_dir("../book/src").expect("the book is there");
    let mut pages: Vec<_> =
        book.map(|entry| entry.expect("the book can be listed").path()).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push("../README.md".into());

    let (mut docs, mut stories) = (String::new(), String::new());
    for page in pages {
        let text = fs::read_to_string(&page).expect("a page is text").replace("\r\n", "\n");
        let name = page.file_stem().expect("a page has a name").to_string_lossy();
        let name = format!("page_{}", name.to_lowercase().replace('-', "_"));
        if text.contains(MARKER) {
            stories += &story(&name, &text);
        } else {
            _ = writeln!(docs, "#[doc = {text:?}]\nmod {name} {{}}");
        }
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo runs this"));
    write(&out.join("pages.rs"), &docs);
    write(&out.join("stories.rs"), &stories);
}

fn write(path: &Path, text: &str) {
    fs::write(path, text).expect("the output folder can be written");
}

fn story(name: &str, page: &str) -> String {
    let (mut program, mut tests) = (String::new(), String::new());
    for (number, block) in page.split("```").skip(1).step_by(2).enumerate() {
        match block.split_once('\n').expect("a block has lines") {
            ("rust", code) => program += code,
            ("diff", diff) => program = patch(&program, diff),
            ("text", output) => {
                tests += &stage(&format!("{name}_block_{number}"), &program, output)
            }
            _ => {}
        }
    }
    assert!(!tests.is_empty(), "{name} shows no output, so nothing would test it");
    tests
}

fn patch(program: &str, diff: &str) -> String {
    let side = |other: char| {
        let lines = diff.lines().filter(|line| !line.starts_with(other));
        lines.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect::<String>()
    };
    let (old, new) = (side('+'), side('-'));
    assert_eq!(program.matches(&old).count(), 1, "this must occur once in the program:\n{old}");
    program.replace(&old, &new)
}

fn stage(module: &str, program: &str, output: &str) -> String {
    let (_, last_test) = program.rsplit_once("#[test]\nfn ").expect("the program has a test");
    let (test, _) = last_test.split_once('(').expect("a test is a function");
    let program =
        program.replace("#[test]", "").replace(".cases(", ".no_save().ignore_env().cases(");
    format!(
        "#[allow(unused)]\nmod {module} {{\n{program}\n\
         #[test]\nfn prints_what_the_page_shows() {{ crate::expect({test:?}, {test}, {output:?}); }}\n}}\n"
    )
}
