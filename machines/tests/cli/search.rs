//! `refine search`.

use serde_json::Value;

use crate::binary::{Folder, Printed, refine};

fn lines(list: &Value) -> String {
    list.as_array().unwrap().iter().map(|line| line.as_str().unwrap().to_owned() + "\n").collect()
}

#[test]
fn the_printed_program_fails_when_run_as_a_file() {
    for id in [7, 14, 15, 22, 26] {
        let found = refine(&format!("search ma --mutation {id} --seed 5 --json")).json(1);
        let folder =
            Folder::new().with("a.ma", lines(&found["program"]) + &lines(&found["preset"]));
        let run = folder.refine(&format!("run ma a.ma --mutation {id} --json")).json(1);
        for key in ["kind", "step", "differences"] {
            assert_eq!(run["violation"][key], found["violation"][key], "{id}");
        }
    }
}

#[test]
fn one_line_replays_a_failure_on_any_number_of_threads() {
    let first = refine("search ma --mutation 7 --seed 3 --shard 2/3 --threads 1");
    first.shows(1, "shrinks to 2 instructions");
    assert_eq!(refine(first.rerun()).stdout, first.stdout);
    assert_eq!(refine(&format!("{} --threads 7", first.rerun())).stdout, first.stdout);
}

#[test]
fn shards_add_up_to_the_whole() {
    let search = |flags: &str| refine(&format!("search ma --cases 500 --json {flags}")).json(0);
    let whole = search("");
    let shards = [1, 2, 3].map(|index| search(&format!("--shard {index}/3")));
    assert_eq!((&whole["cases"], &shards[1]["shard"]), (&500.into(), &"2/3".into()));
    for key in ["/cases", "/steps", "/matches", "/stutters", "/situations/a stall"] {
        let count = |result: &Value| result.pointer(key).unwrap().as_u64().unwrap();
        assert_eq!(shards.iter().map(count).sum::<u64>(), count(&whole), "{key}");
    }
}

#[test]
fn a_search_of_no_cases_is_no_pass() {
    for flags in ["--cases 0", "--cases 1 --shard 2/2"] {
        assert_eq!(refine(&format!("search ma --json {flags}")).json(3)["verdict"], "incomplete");
    }
}

#[test]
fn the_environment_does_not_change_a_search() {
    let folder = Folder::new();
    let mut command = folder.command("search ma --mutation 7 --json");
    command.env("REFINE_SEED", "9").env("REFINE_CASES", "x");
    command.env("CARGO_MANIFEST_DIR", folder.path(""));
    assert_eq!(Printed::by(&mut command).json(1), refine("search ma --mutation 7 --json").json(1));
    assert!(folder.is_empty());
}

#[test]
fn a_saved_case_runs_first() {
    let folder = Folder::new().with("file", "");
    let first = folder.refine("search ma --mutation 7 --save cases --json").json(1);
    assert!(folder.path(first["saved"].as_str().unwrap()).is_file());

    let again = folder.refine("search ma --mutation 7 --save cases --cases 0 --json").json(1);
    assert_eq!((&again["program"], &again["case"]), (&first["program"], &Value::Null));
    folder.refine("search ma --save file").refuses("file: not a folder");
}

#[test]
fn a_needless_stall_is_found_as_timing() {
    let search =
        |id| refine(&format!("search ma --mutation {id} --map flushing --cases 500 --json"));
    assert_eq!(search(9).json(1)["violation"]["timing"], true);
    assert_eq!(search(26).json(1)["violation"]["timing"], false);
}
