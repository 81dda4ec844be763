//! `--vcd` and `--html`.

use std::fs;

use crate::binary::Folder;

#[test]
fn a_failure_is_drawn() {
    for command in ["run", "search"] {
        let folder = Folder::new();
        folder
            .refine(&format!("{command} ma --mutation 19 --vcd a.vcd --html a.html --json"))
            .json(1);
        let read = |name| fs::read_to_string(folder.path(name)).unwrap();
        assert!(read("a.vcd").contains("$enddefinitions"));
        assert!(read("a.html").contains("mul r"));
    }
}

#[test]
fn a_pass_leaves_the_files_alone_and_says_so() {
    let folder = Folder::new().with("old.html", "kept");
    let printed = folder.refine("run ma --vcd a.vcd --html old.html");
    printed.shows(0, "holds");
    assert!(printed.stderr.contains("no step failed, so old.html was not written"));
    assert!(!folder.path("a.vcd").exists());
    assert_eq!(fs::read_to_string(folder.path("old.html")).unwrap(), "kept");
}

#[test]
fn a_bad_destination_is_refused_before_the_run() {
    let folder = Folder::new().with("a.ma", "add r1, r1, r1");
    for (flags, cause) in [
        ("--vcd nowhere/a.vcd", "nowhere/a.vcd: cannot be written"),
        ("--html .", "it is a folder"),
        ("--html ./a.ma", "already uses that file"),
        ("--vcd out --html ./out", "already uses that file"),
        ("--vcd out --no-check", "cannot be used with"),
    ] {
        folder.refine(&format!("run ma a.ma --mutation 17 {flags}")).refuses(cause);
    }
    assert_eq!(fs::read_to_string(folder.path("a.ma")).unwrap(), "add r1, r1, r1");
}
