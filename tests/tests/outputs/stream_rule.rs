//! The verdicts on two streams.

use refine_runtime::ViolationKind::{EarlyHalt, Incomplete, Liveness, Safety, Start};
use refine_runtime::stream::{Source, StreamCheck};

use crate::{CONCRETE, SPEC, check, differences, stream, unusable, violation};

const START: &str = r#"{"state":{"n":0}}"#;
const ONE: &str = r#"{"set":{"n":1}}"#;
const TWO: &str = r#"{"set":{"n":2}}"#;
const BOUND: &str = r#","max_stutter":2"#;

fn halting(stream: &str) -> String {
    stream.replace(r#"{"end""#, r#"{"halted":true,"end""#)
}

#[test]
fn the_frozen_sample_of_version_1_holds() {
    let summary = check(CONCRETE, SPEC).unwrap();
    assert_eq!(summary.to_string(), "6 steps: 4 matches, 2 stutters; 2 lines skipped");
    assert_eq!((summary.report().spec_steps(), summary.report().halted()), (5, true));
}

#[test]
fn a_report_names_the_lines_and_the_values() {
    let wrong = CONCRETE.replace(r#""mem[4096]":0"#, r#""mem[0x1001]":9"#);
    let concrete = Source::reader("dut", wrong.as_bytes());
    let run = StreamCheck::new(concrete, Source::reader("ref", SPEC.as_bytes())).rerun_with("make");
    let violation = violation(run.run());
    assert_eq!((violation.line(), violation.matches(), violation.stutters()), (Some(12), 2, 2));
    assert_eq!(violation.to_string(), include_str!("samples/stream-report.txt").trim_end());
}

#[test]
fn the_lowest_bit_of_a_wide_value_counts() {
    let wide = format!("\"0x1{}\"", "0".repeat(127));
    for value in ["18446744073709551614", "340282366920938463463374607431768211454", &wide] {
        let other = value.replace("4\"", "5\"").replace("614", "615").replace("454", "455");
        let other = other.replace("0\"", "1\"");
        let side = |value| stream(BOUND, &[START, &format!(r#"{{"set":{{"n":{value}}}}}"#)]);
        assert_eq!(violation(check(side(value), side(&other))).kind(), Safety);
        assert_eq!(check(side(value), side(value)).unwrap().report().matches(), 1);
    }
}

#[test]
fn a_change_on_one_side_alone_is_seen() {
    let start = r#"{"state":{"n":0,"m":{"#.to_owned() + r##""#len":9},"d":{"k":0}}}"##;
    let plain = stream(BOUND, &[&start, ONE]);
    for (record, difference) in [
        (r#"{"set":{"n":1,"m[8]":3}}"#, "m[8]: 0, 0, 3"),
        (r#"{"set":{"n":1,"d[j]":0}}"#, "d.j: (absent), (absent), 0"),
        (r#"{"set":{"n":1},"remove":["d[k]"]}"#, "d.k: 0, 0, (absent)"),
    ] {
        let more = stream(BOUND, &[&start, record]);
        assert_eq!(differences(&violation(check(&more, &plain))), [difference]);
        assert_eq!(violation(check(&plain, &more)).kind(), Safety);
    }
}

#[test]
fn a_stutter_must_lower_the_rank() {
    let ranked = |ranks: [&str; 2]| {
        let start = format!(r#"{{"state":{{"n":0}},"rank":{}}}"#, ranks[0]);
        let stutter = format!(r#"{{"rank":{}}}"#, ranks[1]);
        let moves = format!(r#"{{"set":{{"n":1}},"rank":{}}}"#, ranks[0]);
        check(stream("", &[&start, &stutter, &moves]), stream("", &[START, ONE]))
    };
    assert_eq!(ranked(["[1,0]", "[0,9]"]).unwrap().report().stutters(), 1);
    for ranks in [["1", "1"], ["[0,9]", "[1,0]"], ["false", "true"]] {
        let violation = violation(ranked(ranks));
        assert_eq!((violation.kind(), violation.step(), violation.line()), (Liveness, 1, Some(3)));
    }
    assert!(unusable(ranked(["[1,0]", "[0,0,0]"])).contains("as many parts"));
    assert!(unusable(ranked(["1", "-1"])).contains("not well-founded"));
}

#[test]
fn a_bound_allows_so_many_stutters_in_a_row() {
    let spec = stream("", &[START, ONE, TWO]);
    let holds = stream(BOUND, &[START, "{}", "{}", ONE, "{}", ONE, TWO]);
    assert_eq!(check(holds, &spec).unwrap().report().stutters(), 4);
    let violation = violation(check(stream(BOUND, &[START, ONE, "{}", "{}", "{}", TWO]), &spec));
    assert_eq!((violation.kind(), violation.step()), (Liveness, 4));
}

#[test]
fn liveness_is_never_off_by_accident() {
    let bare = stream("", &[START, ONE]);
    assert!(unusable(check(&bare, &bare)).starts_with("dut:2: a hang would go unseen"));
    let side = || Source::reader("bare", bare.as_bytes());
    assert_eq!(StreamCheck::new(side(), side()).max_stutter(0).assert().report().matches(), 1);

    let ranked = r#"{"state":{"n":0},"rank":0}"#;
    assert!(
        unusable(check(stream("", &[ranked, ONE]), &bare)).starts_with("dut:3: the step has no")
    );
    assert!(unusable(check(stream(BOUND, &[ranked]), &bare)).contains("both"));
}

#[test]
fn a_step_may_match_up_to_max_skip() {
    let spec = stream("", &[START, ONE, TWO]);
    let skipping = stream(r#","max_stutter":0,"max_skip":2"#, &[START, TWO]);
    assert_eq!(check(skipping, &spec).unwrap().report().spec_steps(), 2);
    assert_eq!(violation(check(stream(BOUND, &[START, TWO]), &spec)).kind(), Safety);
}

#[test]
fn both_sides_must_end_together() {
    let (short, long) = (stream(BOUND, &[START, ONE]), stream(BOUND, &[START, ONE, TWO]));
    assert_eq!(violation(check(&short, &long)).kind(), Incomplete);
    assert_eq!(violation(check(&long, &short)).kind(), Incomplete);
    assert_eq!(violation(check(halting(&short), &long)).kind(), EarlyHalt);
    assert_eq!(violation(check(&long, halting(&short))).kind(), Safety);

    let [short, long] = [&short, &long].map(|text| Source::reader("side", text.as_bytes()));
    assert_eq!(StreamCheck::new(long, short).steps(1).assert().report().steps(), 1);
}

#[test]
fn a_run_without_a_match_is_no_pass() {
    let idle = stream(BOUND, &[START, "{}"]);
    let violation = violation(check(&idle, &idle));
    assert_eq!(violation.kind(), Incomplete);
    assert!(violation.to_string().contains("nothing was checked"));
}

#[test]
fn the_first_states_are_compared() {
    let spec = stream("", &[START, ONE]);
    let wrong = violation(check(stream(BOUND, &[r#"{"state":{"n":5}}"#, ONE]), &spec));
    assert_eq!((wrong.kind(), differences(&wrong)), (Start, vec!["n: -, 0, 5".into()]));
    let misspelt = check(stream(BOUND, &[r#"{"state":{"m":0}}"#]), &spec);
    assert_eq!(unusable(misspelt), "dut:2: the state lacks `n`, which ref has");
    let extra = check(stream(BOUND, &[r#"{"state":{"n":0,"m":0}}"#]), &spec);
    assert_eq!(unusable(extra), "ref:2: the state lacks `m`, which dut has");
}

#[test]
fn a_specification_that_idles_without_end_gives_no_verdict() {
    let idle = [vec![START], vec!["{}"; 10_001], vec![ONE]].concat();
    let concrete = stream(BOUND, &[START, ONE]);
    assert_eq!(violation(check(&concrete, stream("", &idle))).kind(), Incomplete);
    let just_enough = [&[START], &idle[2..]].concat();
    assert_eq!(check(&concrete, stream("", &just_enough)).unwrap().report().spec_steps(), 10_001);
}
