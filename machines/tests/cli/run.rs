//! `refine run`.

use serde_json::json;

use crate::binary::{Folder, Printed, refine};

const SUM: &str = ".reg r1, 20\nadd r2, r1, r1\nadd r3, r2, r1\n";

fn with_sum() -> Folder {
    Folder::new().with("sum.ma", SUM)
}

#[test]
fn a_file_runs_to_its_end() {
    // Two cycles to fill the pipeline, one stall, and the halt beyond the last instruction.
    let expected = json!({
        "verdict": "holds", "steps": 6, "matches": 3, "stutters": 3, "halted": true, "output": "",
    });
    for flags in ["", "--compare-in-full", "--map flushing", "--steps 99"] {
        assert_eq!(with_sum().refine(&format!("run ma sum.ma --json {flags}")).json(0), expected);
    }
    with_sum().refine("run ma sum.ma").shows(0, "holds: ma on sum.ma: 6 steps, 3 matches, 3 st");
}

#[test]
fn a_violation_says_what_differs() {
    let result = with_sum().refine("run ma sum.ma --mutation 10 --json").json(1);
    let counts = ["steps", "matches", "stutters"].map(|key| &result[key]);
    assert_eq!(result["verdict"], "violation");
    assert_eq!(counts, [4, 1, 2]);
    assert_eq!(result["violation"]["kind"], "safety");
    assert_eq!(result["violation"]["step"], 4);
    let difference = json!({"path": "r3", "before": "0", "expected": "60", "actual": "20"});
    assert_eq!(result["violation"]["differences"], json!([difference]));
}

#[test]
fn steps_bound_an_endless_program() {
    let folder = Folder::new().with("spin.ma", "jump r0");
    for (flag, verdict) in [("", "holds"), ("--no-check", "unchecked")] {
        let result = folder.refine(&format!("run ma spin.ma --steps 20000 --json {flag}")).json(0);
        assert_eq!((&result["verdict"], &result["steps"]), (&json!(verdict), &json!(20_000)));
        assert_eq!(result["halted"], false);
    }
}

#[test]
fn without_the_check_a_bug_goes_unseen() {
    let result = with_sum().refine("run ma sum.ma --mutation 17 --no-check --json").json(0);
    assert_eq!((&result["verdict"], &result["steps"]), (&json!("unchecked"), &json!(6)));
    assert_eq!(result["matches"], 0);
}

#[test]
fn a_run_that_checks_nothing_is_no_pass() {
    for steps in [0, 2] {
        let result = refine(&format!("run ma --steps {steps} --json")).json(3);
        assert_eq!((&result["verdict"], &result["steps"]), (&json!("incomplete"), &json!(steps)));
    }
    refine("run ma --steps 2").shows(3, "nothing was checked");
}

#[test]
fn a_needless_stall_is_timing_and_a_deadlock_is_not() {
    for id in [9, 12] {
        refine(&format!("run ma --mutation {id}")).shows(0, "holds");
        refine(&format!("run ma --mutation {id} --map flushing")).shows(1, "late, not wrong");
    }
    for (id, timing) in [(9, true), (12, true), (26, false), (17, false)] {
        let result = refine(&format!("run ma --mutation {id} --map flushing --json")).json(1);
        assert_eq!(result["violation"]["timing"], timing, "{id}");
    }
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let folder =
        Folder::new().with("bad.ma", "halt\n\nadd r1, r2, r16\n").with("a.out", b"\x7fELF");
    folder.refine("run ma bad.ma --json").refuses("bad.ma: line 3: `r16` is not a register");
    folder.refine("run ma a.out").refuses("a.out: an ELF file, not text");
    #[cfg(unix)]
    folder.refine("run ma /dev/zero").refuses("larger than the limit of 16 MiB");
}

#[test]
fn a_file_saved_on_windows_runs_alike() {
    let marked = format!("\u{feff}{}", SUM.replace('\n', "\r\n"));
    let bytes: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = with_sum().with("windows.ma", bytes);
    let run = |file| folder.refine(&format!("run ma {file} --json")).json(0);
    assert_eq!(run("windows.ma"), run("sum.ma"));
}

#[test]
fn a_built_in_name_wins_over_a_file() {
    let folder = Folder::new().with("copy", SUM);
    assert_eq!(folder.refine("run ma copy --json").json(0), refine("run ma copy --json").json(0));
    assert_eq!(folder.refine("run ma ./copy --json").json(0)["steps"], 6);
}

#[test]
fn the_command_to_run_it_again_quotes_a_file_name() {
    let name = "it's $HOME; a.ma";
    let folder = Folder::new().with(name, SUM);
    let printed = Printed::by(folder.command("run ma --mutation 17").arg(name));
    assert_eq!(printed.rerun(), r"run ma 'it'\''s $HOME; a.ma' --mutation 17");
}
