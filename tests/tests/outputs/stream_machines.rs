//! Rust machines as either side of a check of streams, and written as streams.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt::{self, Debug};

use refine_runtime::stream::{Error, Source, StreamCheck};
use refine_runtime::{Check, Choices, Dict, Mem, ViolationKind, machine, refinement_map};

use crate::design::{Committed, Fault, Pipeline, adder};
use crate::{check, differences, stream, unusable, violation};

fn written(source: Source<'_>, steps: u64) -> String {
    let mut out = Vec::new();
    source.write_to(&mut out, steps).unwrap();
    String::from_utf8(out).unwrap()
}

fn text(stream: &str) -> Source<'_> {
    Source::reader("text", stream.as_bytes())
}

#[test]
fn every_pairing_gives_the_verdict_of_a_check() {
    let mut choices = Choices::from_seed(1);
    let mut kinds = BTreeSet::new();
    for _ in 0..100 {
        let spec = adder(&choices.list(1..=12, |choices| 990 + choices.below(6)));
        let fault = choices.pick(&[Fault::None, Fault::NoInterlock, Fault::StallsForever]);
        let pipeline = Pipeline::new(spec.clone(), fault);
        let machine = || Source::concrete(Committed, pipeline.clone());
        let (ours, theirs) = (written(machine(), 100), written(Source::spec(spec.clone()), 100));

        let expected = Check::new(Committed, pipeline.clone()).run();
        kinds.insert(expected.as_ref().err().map(|violation| violation.kind().name()));
        for (concrete, spec) in [
            (text(&ours), text(&theirs)),
            (machine(), text(&theirs)),
            (text(&ours), Source::spec(spec.clone())),
            (machine(), Source::spec(spec.clone())),
        ] {
            let result = StreamCheck::new(concrete, spec).run();
            match &expected {
                Ok(report) => assert_eq!(result.unwrap().report(), report),
                Err(expected) => {
                    let found = violation(result);
                    assert_eq!((found.kind(), found.step()), (expected.kind(), expected.step()));
                    assert_eq!(found.matches(), expected.matches());
                    assert_eq!(
                        BTreeSet::from_iter(differences(&found)),
                        BTreeSet::from_iter(differences(expected))
                    );
                }
            }
        }
    }
    assert_eq!(kinds, BTreeSet::from([None, Some("liveness"), Some("safety")]));
}

#[test]
fn a_design_is_written_as_its_changes() {
    let pipeline = Pipeline::new(adder(&[7]), Fault::None);
    let expected = r##"{"refine":1}
{"state":{"mem":{"#len":1000},"pc":0,"program":[{"#type":"Add","address":7,"amount":1}]},"rank":[1,1]}
{"rank":[1,0]}
{"rank":[0,1]}
{"set":{"mem[7]":1,"pc":1},"rank":[1,1]}
{"end":3,"halted":true}
"##;
    assert_eq!(written(Source::concrete(Committed, pipeline), 100), expected);
}

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Dot,
    Wide { size: u128 },
    Tall { size: u128 },
    Named(String),
    Maybe(Option<Option<bool>>),
}

/// Does at random all that can be done to a memory.
#[machine]
#[derive(Clone, Debug, Default)]
struct Zoo {
    banks: Vec<Option<Mem<u8>>>,
    spare: Mem<u8>,
    nested: Mem<Mem<u8>>,
    shapes: Dict<String, Shape>,
    #[internal]
    steps: u64,
}

#[machine]
impl Zoo {
    #[step]
    fn stir(&mut self, choices: &mut Choices) {
        const NAMES: [&str; 9] = ["a", "1", "01", "0x1", "\"1\"", "#len", "a.b]", "\n\u{1b}", ""];
        self.steps += 1;
        let (name, size) = (choices.pick(&NAMES).to_owned(), choices.pick(&[1, u128::MAX]));
        let maybe = choices.pick(&[None, Some(None), Some(Some(false))]);
        let named = Shape::Named(choices.pick(&NAMES).into());
        let shapes =
            [Shape::Dot, Shape::Wide { size }, Shape::Tall { size }, named, Shape::Maybe(maybe)];
        let (bank, byte) = (choices.below(3), choices.range(0..3));
        match (choices.below(12), self.banks.get_mut(bank).and_then(Option::as_mut)) {
            (0, _) if bank == 0 => self.banks.push(choices.flip().then(|| Mem::new(4))),
            (0, _) => drop(self.banks.pop()),
            (1, Some(mem)) => std::mem::swap(mem, &mut self.spare),
            (2, Some(mem)) => mem.resize(choices.range(1..50), byte),
            (3..=5, Some(mem)) if !mem.is_empty() => {
                for _ in 0..choices.pick(&[1, 20, 100]) {
                    let at = choices.below(mem.len());
                    mem[at] = byte;
                }
            }
            (6, _) if self.nested.is_empty() => self.nested = vec![Mem::new(3); 3].into(),
            (6, _) => self.nested[bank][choices.below(3)] = byte,
            (7 | 8, _) => drop(self.shapes.remove(&name)),
            _ => drop(self.shapes.insert(name, choices.pick(&shapes))),
        }
    }
}

#[test]
fn the_changes_add_up_to_the_states_and_lose_nothing() {
    use refine_runtime::Observable;

    for seed in 0..6 {
        let (mut zoo, mut choices) = (Zoo::default(), Choices::from_seed(seed));
        let first_state =
            |zoo: &Zoo| written(Source::spec(zoo.clone()), 0).lines().nth(1).unwrap().to_owned();
        let mut states = vec![first_state(&zoo)];
        for _ in 0..400 {
            let before = zoo.clone();
            zoo.stir(&mut choices);
            let state = first_state(&zoo);
            assert_eq!(states.last() == Some(&state), zoo.looks_like(&before), "{zoo:?}");
            states.push(state);
        }
        let full =
            stream(r#","max_stutter":0"#, &states.iter().map(String::as_str).collect::<Vec<_>>());
        let changes = written(Source::spec(Zoo::default()).seed(seed), 400);
        assert!(!changes.contains("steps"));
        assert_eq!(check(full, changes).unwrap().report().matches(), 400);
    }
}

thread_local!(static TOUCHED: Cell<u64> = const { Cell::new(0) });

/// Counts how often it is printed or copied.
#[derive(Default, PartialEq)]
struct Tally(u32);

impl Clone for Tally {
    fn clone(&self) -> Self {
        TOUCHED.set(TOUCHED.get() + 1);
        Self(self.0)
    }
}

impl Debug for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.clone().0.fmt(f)
    }
}

#[machine]
#[derive(Clone, Debug)]
struct Filler {
    next: usize,
    cells: Mem<Tally>,
    entries: Dict<usize, Tally>,
}

#[machine]
impl Filler {
    #[step]
    fn fill(&mut self) {
        self.cells[self.next].0 += 1;
        self.entries.insert(self.next, Tally(1));
        self.next += 1;
    }
}

#[refinement_map(Same, max_stutter = 0)]
fn same(filler: &Filler) -> Filler {
    Filler { next: filler.next, cells: filler.cells, entries: filler.entries }
}

#[test]
fn a_step_touches_only_the_cells_that_it_wrote() {
    let touched = |steps| {
        let filler = Filler { next: 0, cells: Mem::new(5000), entries: Dict::new() };
        TOUCHED.set(0);
        written(Source::concrete(Same, filler), steps);
        TOUCHED.get()
    };
    assert_eq!(touched(110) - touched(10), 2 * 100);
}

#[test]
fn a_machine_that_panics_leaves_a_stream_that_cannot_pass() {
    let filler = || Filler { next: 0, cells: Mem::new(2), entries: Dict::new() };
    let mut out = Vec::new();
    let Err(Error::Violation(panic)) = Source::concrete(Same, filler()).write_to(&mut out, 9)
    else {
        panic!("the third step is out of bounds");
    };
    assert_eq!((panic.kind(), panic.step()), (ViolationKind::Panic, 3));
    let cut = StreamCheck::new(Source::reader("cut", &*out), Source::spec(filler())).run();
    assert_eq!(violation(cut).kind(), ViolationKind::Incomplete);

    let full: &mut [u8] = &mut [0; 8];
    let error = Source::spec(filler()).write_to(full, 1).unwrap_err();
    assert!(error.to_string().starts_with("Filler: cannot write step 1"), "{error}");
}

#[machine]
#[derive(Clone, Debug)]
struct Walk {
    at: i32,
}

#[machine]
impl Walk {
    #[step]
    fn either_way(&mut self, choices: &mut Choices) {
        self.at += choices.pick(&[-1, 1]);
    }
}

#[test]
fn a_specification_with_choices_allows_each_of_them() {
    let walk = |path: &[i32]| {
        let records: Vec<_> =
            path.iter().map(|at| format!(r#"{{"state":{{"at":{at}}}}}"#)).collect();
        let records =
            stream(r#","max_stutter":0"#, &records.iter().map(String::as_str).collect::<Vec<_>>());
        StreamCheck::new(text(&records), Source::spec(Walk { at: 0 })).run()
    };
    assert_eq!(walk(&[0, 1, 2, 1, 0, -1]).unwrap().report().matches(), 5);
    assert_eq!(violation(walk(&[0, 1, 3])).step(), 2);

    let hidden = written(Source::spec(Zoo::default()), 1);
    let unguided =
        StreamCheck::new(text(&hidden), Source::spec(Zoo::default())).max_stutter(1).run();
    assert!(unusable(unguided).contains("neither `#[internal]` fields"));
}

#[test]
fn a_stream_that_ends_before_the_program_is_no_pass() {
    let spec = adder(&[1, 2, 3]);
    let short = written(Source::concrete(Committed, Pipeline::new(spec.clone(), Fault::None)), 4);
    let result = StreamCheck::new(text(&short), Source::spec(spec)).run();
    assert_eq!(violation(result).kind(), ViolationKind::Incomplete);
}
