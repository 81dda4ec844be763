//! The attributes together, on a small pipeline: a commitment map with history, and a flushing one.

use refine_runtime::ViolationKind::{Liveness, Panic, Safety};
use refine_runtime::{Check, Explain, Mem, machine, rank, refinement_map};

use crate::models::{assert_says, both_ways};

/// `dmem[to] = dmem[from] + 1`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Inst {
    to: usize,
    from: usize,
}

#[machine]
#[derive(Clone, Debug)]
struct Isa {
    pc: usize,
    dmem: Mem<u32>,
    imem: Mem<Inst>,
}

#[machine]
impl Isa {
    #[step]
    fn execute(&mut self) {
        let Inst { to, from } = self.imem[self.pc % self.imem.len()];
        self.dmem[to] = self.dmem[from] + 1;
        self.pc += 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    NeverStalls,
    StallsForEver,
}

#[machine]
#[derive(Clone, Debug)]
struct Ma {
    #[history(depth = 2, when = !self.stalled())]
    pc: usize,
    dmem: Mem<u32>,
    imem: Mem<Inst>,
    fetched: Option<Inst>,
    loaded: Option<(usize, u32)>,
    bug: Option<Bug>,
}

#[machine]
impl Ma {
    fn new(bug: Option<Bug>) -> Self {
        let program = [(1, 0), (70_000, 5), (2, 70_000), (3, 1)];
        let imem = program.into_iter().map(|(to, from)| Inst { to, from }).collect();
        Self { pc: 0, dmem: Mem::new(100_000), imem, fetched: None, loaded: None, bug }
    }

    fn stalled(&self) -> bool {
        let hazard = self.fetched.zip(self.loaded).is_some_and(|(inst, (to, _))| inst.from == to);
        hazard && self.bug != Some(Bug::NeverStalls)
    }

    fn age_of_oldest(&self) -> usize {
        usize::from(self.fetched.is_some()) + usize::from(self.loaded.is_some())
    }

    #[step]
    fn cycle(&mut self) {
        self.clock(true);
    }

    fn clock(&mut self, fetch: bool) {
        let stalled = self.stalled();
        if stalled && self.bug == Some(Bug::StallsForEver) {
            return;
        }
        let loaded = self.fetched.map(|inst| (inst.to, self.dmem[inst.from] + 1));
        if let Some((to, value)) = self.loaded.take() {
            self.dmem[to] = value;
        }
        if !stalled {
            self.loaded = loaded;
            self.fetched = fetch.then(|| self.imem[self.pc % self.imem.len()]);
            self.pc += usize::from(fetch);
        }
    }
}

#[refinement_map(Commitment)]
fn commit(ma: &Ma) -> Isa {
    Isa { pc: past!(ma.pc, ma.age_of_oldest()), dmem: ma.dmem, imem: ma.imem }
}

#[rank(Commitment)]
fn cycles_to_commit(ma: &Ma) -> u8 {
    if ma.loaded.is_some() { 0 } else { 2 - u8::from(ma.fetched.is_some()) }
}

#[refinement_map(Flushing)]
fn flush(ma: &Ma) -> Isa {
    let mut drained = ma.clone();
    for _ in 0..3 {
        drained.clock(false);
    }
    Isa { pc: drained.pc, dmem: drained.dmem, imem: drained.imem }
}

#[rank(Flushing)]
fn cycles_to_fetch(ma: &Ma) -> bool {
    ma.stalled()
}

#[test]
fn the_pipeline_refines_its_isa_under_both_maps() {
    assert_eq!(both_ways!(Check::new(Commitment, Ma::new(None)).steps(12)), Ok((8, 4)));
    assert_eq!(both_ways!(Check::new(Flushing, Ma::new(None)).steps(12)), Ok((10, 2)));
}

#[test]
fn a_missing_stall_is_seen_at_commit_or_already_at_fetch() {
    let ma = || Ma::new(Some(Bug::NeverStalls));
    assert_eq!(both_ways!(Check::new(Commitment, ma())), Err((Safety, 5)));
    assert_eq!(both_ways!(Check::new(Flushing, ma())), Err((Safety, 3)));
}

#[test]
fn a_hang_is_seen_in_the_cycle_that_it_begins() {
    let ma = || Ma::new(Some(Bug::StallsForEver));
    assert_eq!(both_ways!(Check::new(Commitment, ma())), Err((Liveness, 4)));
}

#[test]
fn reading_beyond_the_depth_names_the_field() {
    #[refinement_map(TooDeep, max_stutter = 9)]
    fn too_deep(ma: &Ma) -> Isa {
        Isa { pc: past!(ma.pc, ma.age_of_oldest() + 1), dmem: ma.dmem, imem: ma.imem }
    }

    let violation = Check::new(TooDeep, Ma::new(None)).run().unwrap_err();
    assert_eq!((violation.kind(), violation.step()), (Panic, 2));
    assert_says(violation, &["3 back in `pc`", "depth 2", "pipeline.rs"]);
}

#[test]
fn a_report_shows_what_differs_the_last_steps_and_how_to_run_it_again() {
    let violation = Check::new(Commitment, Ma::new(Some(Bug::NeverStalls))).run().unwrap_err();
    let [cell] = violation.differences() else { panic!("{violation}") };
    assert_eq!(
        (cell.path(), cell.before(), cell.expected(), cell.actual()),
        ("dmem[2]", Some("0"), "2", "1")
    );
    let text = violation.to_string();
    assert!(text.starts_with("safety violation at step 5"), "{text}");
    assert!(text.len() < 1500 && !text.contains("imem") && !text.contains('\x1b'), "{text}");
    assert_says(&text, &["stutter", "match", "cargo test pipeline::a_report_shows_what_differs"]);
}

#[test]
fn a_report_never_dumps_a_memory() {
    #[refinement_map(Shifted, max_stutter = 9)]
    fn shifted(ma: &Ma) -> Isa {
        Isa { pc: 0, dmem: ma.dmem.iter().map(|cell| cell + ma.pc as u32).collect(), imem: ma.imem }
    }

    let violation = Check::new(Shifted, Ma::new(None)).run().unwrap_err();
    assert_eq!(violation.differences().len(), 16);
    assert!(violation.to_string().len() < 2000, "{violation}");
    assert_says(violation, &["and more"]);
    assert!(format!("{:?}", Ma::new(None)).len() < 1000);
}

#[test]
fn a_design_can_word_its_own_report() {
    struct Words;

    impl Explain<Ma, Isa> for Words {
        fn action(&self, isa: &Isa) -> Option<String> {
            Some(format!("instruction {}", isa.pc))
        }

        fn stages(&self, ma: &Ma) -> Vec<(String, String)> {
            vec![("fetch".into(), format!("up to {}", ma.pc)), ("spare".into(), String::new())]
        }

        fn name(&self, path: &str) -> Option<String> {
            (path == "dmem[2]").then(|| "result".into())
        }

        fn value(&self, _: &str, text: &str) -> Option<String> {
            Some(format!("<{text}>"))
        }

        fn notes(&self, _: &Ma, before: &Isa) -> Vec<String> {
            vec![format!("a hazard at {}\x1b[2J", before.pc)]
        }
    }

    let check = Check::new(Commitment, Ma::new(Some(Bug::NeverStalls)));
    let violation = check.explain_with(Words).rerun_with("make check").run().unwrap_err();
    assert_eq!(violation.differences()[0].path(), "result");
    let phrases = ["instruction 2", "up to 5", "bubble", "<2>", "hazard at 2\\u{1b}", "make check"];
    assert_says(violation, &phrases);
}
