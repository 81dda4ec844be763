//! The report as text.

use refine_runtime::{Check, Explain};

use crate::design::{Adder, Committed, Fault, Pipeline, adder};
use crate::{check, stream, violation};

struct Latches;

impl Explain<Pipeline, Adder> for Latches {
    fn action(&self, adder: &Adder) -> Option<String> {
        Some(format!("{}  add", adder.program.get(adder.pc)?.address))
    }

    fn stages(&self, pipeline: &Pipeline) -> Vec<(String, String)> {
        let held = |add: Option<crate::design::Add>| add.map(|add| format!("{}  add", add.address));
        let stages = [("sum", pipeline.fetched), ("store", pipeline.summed)];
        stages.map(|(name, add)| (name.into(), held(add).unwrap_or_default())).into()
    }

    fn name(&self, path: &str) -> Option<String> {
        (path == "pc").then(|| "counter".into())
    }
}

fn failing(addresses: &[usize], fault: Fault) -> refine_runtime::Violation {
    let check = Check::new(Committed, Pipeline::new(adder(addresses), fault));
    check.explain_with(Latches).run().unwrap_err()
}

#[test]
fn the_stages_are_shown_at_both_ends_of_the_step() {
    let report = failing(&[7, 7, 8], Fault::NoInterlock).to_string();
    let stages = "
  stage  before step 4  after it
  sum    8  add         bubble
  store  7  add         8  add
";
    assert!(report.contains(stages), "{report}");
    let hang = failing(&[7, 7], Fault::StallsForever).to_string();
    assert!(hang.contains("stage  before and after step 3\n"), "{hang}");
}

#[test]
fn the_page_follows_the_failing_instruction_and_uses_the_designs_names() {
    let mut page = Vec::new();
    failing(&[7, 1, 2, 7, 7, 8], Fault::NoInterlock).write_html(&mut page).unwrap();
    let page = String::from_utf8(page).unwrap();
    let rows = page.lines().filter(|line| line.starts_with("<tr class="));
    let marked = rows.enumerate().filter(|(_, row)| row.contains("culprit"));
    assert_eq!(marked.map(|(step, _)| step).collect::<Vec<_>>(), [5, 6]);
    assert!(page.contains(r#"["counter",false,"#));
}

#[test]
fn a_long_stall_is_listed_after_the_last_match() {
    let start = [r#"{"state":{"n":0}}"#, r#"{"set":{"n":1}}"#];
    let stalled = stream(r#","max_stutter":20"#, &[&start[..], &["{}"; 21]].concat());
    let spec = stream("", &[&start[..], &[r#"{"set":{"n":2}}"#]].concat());
    let report = violation(check(stalled, spec)).to_string();
    assert!(
        report.contains("  1     match    20    n = 1\n  ...\n  15    stutter  6\n"),
        "{report}"
    );
    assert!(report.contains("  22    FAILED   0     expected n = 2\n"), "{report}");
}

#[test]
fn a_panic_in_a_designs_wording_costs_only_that_wording() {
    struct Clumsy;

    impl Explain<Pipeline, Adder> for Clumsy {
        fn action(&self, _: &Adder) -> Option<String> {
            panic!("no action")
        }

        fn stages(&self, _: &Pipeline) -> Vec<(String, String)> {
            panic!("no stages")
        }

        fn notes(&self, _: &Pipeline, _: &Adder) -> Vec<String> {
            panic!("no notes")
        }
    }

    let check = Check::new(Committed, Pipeline::new(adder(&[7, 7, 8]), Fault::NoInterlock));
    let violation = check.explain_with(Clumsy).run().unwrap_err();
    let report = violation.to_string();
    for part in ["4     FAILED", "`Explain::action` panicked", "no stages", "no notes"] {
        assert!(report.contains(part), "{report}");
    }
    assert_eq!(violation.differences().len(), 1);
}
