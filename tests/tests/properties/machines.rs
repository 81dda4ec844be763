//! Annotated machines that act out a case.

use std::rc::Rc;

use refine_runtime::{Dict, Mem, machine, rank, refinement_map};

use crate::script::{Case, Controls, Cycle, DEPTHS, Edit, SpecStep, apply};

pub const MAX_SKIP: usize = 3;

#[machine]
#[derive(Clone, Debug)]
pub struct Rig {
    #[history(depth = DEPTHS[0], when = self.controls.gates[0])]
    first: Mem<u8>,
    #[history(depth = DEPTHS[0], when = self.controls.gates[0])]
    word: u8,
    #[history(depth = DEPTHS[1])]
    second: Mem<u8>,
    #[history(nested)]
    inner: Inner,
    dict: Dict<u8, u8>,
    controls: Controls,
    at: usize,
    cycles: Hidden<Cycle>,
    spec: Hidden<SpecStep>,
    top: Hidden<Vec<Edit>>,
}

#[machine]
#[derive(Clone, Debug)]
struct Inner {
    #[history(depth = DEPTHS[2], when = self.gate)]
    third: Mem<u8>,
    #[history(depth = DEPTHS[2], when = self.gate)]
    word: u8,
    gate: bool,
}

/// A script, kept out of reports.
#[derive(Clone)]
struct Hidden<T>(Rc<[T]>);

impl<T> std::fmt::Debug for Hidden<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("script")
    }
}

#[machine]
impl Rig {
    pub fn new(case: &Case) -> Self {
        let ([first, second, third], controls) = (case.mems.clone().map(Mem::from), &case.controls);
        Self {
            first,
            word: controls.words[0],
            second,
            inner: Inner { third, word: controls.words[1], gate: controls.gates[1] },
            dict: Dict::new(),
            controls: controls.clone(),
            at: 0,
            cycles: Hidden(case.cycles.clone()),
            spec: Hidden(case.spec.clone()),
            top: Hidden(case.top.clone()),
        }
    }

    #[step]
    fn cycle(&mut self) {
        let Cycle { edits, controls } = &self.cycles.0[self.at];
        apply!(edits, [&mut self.first, &mut self.second, &mut self.inner.third], &mut self.dict);
        [self.word, self.inner.word] = controls.words;
        self.inner.gate = controls.gates[1];
        self.controls.clone_from(controls);
        self.at += 1;
    }

    #[halted]
    fn done(&self) -> bool {
        self.at == self.cycles.0.len()
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Bank {
    mem: Mem<u8>,
}

#[machine]
#[derive(Clone, Debug)]
pub struct Spec {
    retired: usize,
    words: [u8; 2],
    banks: [Bank; 2],
    #[history(depth = 1)]
    buffered: Mem<u8>,
    dict: Dict<u8, u8>,
    #[internal]
    script: Hidden<SpecStep>,
    #[internal]
    top: Hidden<Vec<Edit>>,
}

#[machine]
impl Spec {
    #[step]
    fn step(&mut self) {
        if let Some(SpecStep { edits, words }) = self.script.0.get(self.retired) {
            let [first, second] = &mut self.banks;
            apply!(edits, [&mut first.mem, &mut second.mem, &mut self.buffered], &mut self.dict);
            self.words = *words;
        }
        self.retired += 1;
    }
}

/// With `retired` first, the test for a stutter stops before any memory. With it last, that test
/// leaves some memories agreed and others not.
macro_rules! map {
    ($name:ident, $rank:ident, $max_skip:expr, [$($before:ident)?], [$($after:ident)?]) => {
        #[refinement_map($name, max_skip = $max_skip)]
        pub fn map(rig: &Rig) -> Spec {
            let controls = &rig.controls;
            let mems = [&rig.first, &rig.second, &rig.inner.third];
            let windows = controls.lenses.map(|lens| {
                let all = match (lens.mem, lens.back) {
                    (0, Some(back)) => past!(rig.first, back),
                    (1, Some(back)) => past!(rig.second, back),
                    (_, Some(back)) => past!(rig.inner.third, back),
                    (mem, None) => mems[mem].window(0, mems[mem].len()),
                };
                let (start, len) = lens.within(all.len());
                if len == all.len() { all } else { all.window(start, len) }
            });
            // A memory is given as itself where it can be, since that is compared by other code.
            let itself = |at: usize| {
                let (lens, mem) = (controls.lenses[at], mems[controls.lenses[at].mem]);
                (lens.back.is_none() && windows[at].len() == mem.len()).then_some(mem)
            };
            let pending = controls.pending.iter().copied().filter(|(at, _)| *at < windows[2].len());
            let bare = controls.pending.is_empty() && controls.words[0] == 0;
            let [back, inner_back] = controls.words_back;
            Spec {
                $($before: controls.retired,)?
                banks: [0, 1].map(|at| Bank {
                    mem: if let Some(mem) = itself(at) { mem } else { windows[at] },
                }),
                buffered: match (itself(2), bare) {
                    (Some(mem), true) => mem,
                    (Some(mem), false) => mem.overlay(pending),
                    (None, true) => windows[2],
                    (None, false) => windows[2].overlay(pending),
                },
                dict: match &controls.pending_keys[..] {
                    [] => rig.dict,
                    pending => rig.dict.overlay(pending.iter().map(|(key, value)| (key, value))),
                },
                words: [past!(rig.word, back), past!(rig.inner.word, inner_back)],
                $($after: controls.retired,)?
                script: rig.spec,
                top: rig.top,
            }
        }

        #[rank($name)]
        fn $rank(rig: &Rig) -> u8 {
            rig.controls.rank
        }
    };
}

map!(Single, single_rank, 1, [retired], []);
map!(Skipping, skipping_rank, MAX_SKIP, [], [retired]);

#[machine]
#[derive(Clone, Debug)]
pub struct Top {
    mem: Mem<u8>,
    retired: usize,
    #[internal]
    script: Hidden<Vec<Edit>>,
}

#[machine]
impl Top {
    #[step]
    fn step(&mut self) {
        let mems = [&mut Mem::default(), &mut Mem::default(), &mut self.mem];
        apply!(self.script.0[self.retired], mems, &mut Dict::new());
        self.retired += 1;
    }
}

#[refinement_map(Lower, max_stutter = 0)]
pub fn lower(spec: &Spec) -> Top {
    Top { mem: past!(spec.buffered, 1), retired: spec.retired, script: spec.top }
}
