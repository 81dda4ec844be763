//! WEB refinement from its definition, on plain values. It uses nothing of the runtime's but the
//! names of the kinds.

use std::collections::BTreeMap;

use refine_runtime::ViolationKind;

use crate::script::{Case, Controls, Cycle, Edit, SpecStep, apply};

#[derive(Clone, Copy)]
pub struct Rules {
    pub max_skip: usize,
    pub composed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Holds { matches: u64, spec_steps: u64 },
    Fails(ViolationKind, u64),
}

#[derive(Clone, PartialEq)]
pub struct Abstract {
    pub retired: usize,
    pub words: [u8; 2],
    pub mems: [Vec<u8>; 3],
    pub dict: BTreeMap<u8, u8>,
}

impl Abstract {
    pub fn edit(&mut self, edits: &[Edit]) {
        apply!(edits, self.mems.each_mut(), &mut self.dict);
    }

    pub fn after(&self, step: Option<&SpecStep>) -> Self {
        let mut next = Self { retired: self.retired + 1, ..self.clone() };
        if let Some(SpecStep { edits, words }) = step {
            next.edit(edits);
            next.words = *words;
        }
        next
    }
}

/// A value, and a copy of it from each time that it was recorded.
#[derive(Clone)]
pub struct Recorded<T> {
    pub now: T,
    first: T,
    copies: Vec<T>,
}

impl<T: Clone> Recorded<T> {
    fn new(value: T) -> Self {
        Self { now: value.clone(), first: value, copies: Vec::new() }
    }

    fn record_if(&mut self, gate: bool) {
        self.copies.extend(gate.then(|| self.now.clone()));
    }

    fn past(&self, back: usize) -> &T {
        let mut latest_first = [&self.now].into_iter().chain(self.copies.iter().rev());
        latest_first.nth(back).unwrap_or(&self.first)
    }
}

pub struct Concrete {
    pub mems: [Recorded<Vec<u8>>; 3],
    words: [Recorded<u8>; 2],
    dict: BTreeMap<u8, u8>,
    pub controls: Controls,
}

impl Concrete {
    pub fn new(mems: &[Vec<u8>; 3], controls: &Controls) -> Self {
        Self {
            mems: mems.clone().map(Recorded::new),
            words: controls.words.map(Recorded::new),
            dict: BTreeMap::new(),
            controls: controls.clone(),
        }
    }

    pub fn step(&mut self, Cycle { edits, controls }: &Cycle) {
        let [outer, inner] = self.controls.gates;
        self.mems.iter_mut().zip([outer, true, inner]).for_each(|(mem, gate)| mem.record_if(gate));
        for ((word, gate), value) in self.words.iter_mut().zip([outer, inner]).zip(controls.words) {
            word.record_if(gate);
            word.now = value;
        }
        apply!(edits, self.mems.each_mut().map(|mem| &mut mem.now), &mut self.dict);
        self.controls = controls.clone();
    }

    pub fn mapped(&self) -> Abstract {
        let controls = &self.controls;
        let mems = controls.lenses.map(|lens| {
            let whole = self.mems[lens.mem].past(lens.back.unwrap_or(0));
            whole.iter().copied().skip(lens.start).take(lens.len).collect()
        });
        let words = [0, 1].map(|at| *self.words[at].past(controls.words_back[at]));
        let mut mapped =
            Abstract { retired: controls.retired, words, mems, dict: self.dict.clone() };
        for &(at, value) in &controls.pending {
            mapped.edit(&[Edit::Write { mem: 2, at, value }]);
        }
        for &(key, value) in &controls.pending_keys {
            mapped.edit(&[Edit::Set { key, value }]);
        }
        mapped
    }
}

pub fn judge(case: &Case, rules: Rules) -> Outcome {
    let mut concrete = Concrete::new(&case.mems, &case.controls);
    let mut top = concrete.mapped();
    let mut matches = 0;
    for (step, cycle) in (1..).zip(case.cycles.iter()) {
        let (before, rank) = (concrete.mapped(), concrete.controls.rank);
        concrete.step(cycle);
        let after = concrete.mapped();
        if after == before && concrete.controls.rank < rank {
            continue;
        }

        let next = |spec: &Abstract| Some(spec.after(case.spec.get(spec.retired)));
        let path: Vec<_> =
            std::iter::successors(Some(before), next).take(1 + rules.max_skip).collect();
        let Some(last_left) = path[1..].iter().position(|spec| *spec == after) else {
            let kind =
                if after == path[0] { ViolationKind::Liveness } else { ViolationKind::Safety };
            return Outcome::Fails(kind, step);
        };
        for left in path[..=last_left].iter().filter(|_| rules.composed) {
            top.edit(&case.top[left.retired]);
            if top.mems[2] != left.mems[2] {
                return Outcome::Fails(ViolationKind::Safety, step);
            }
        }
        matches += 1;
    }
    Outcome::Holds { matches, spec_steps: concrete.controls.retired as u64 }
}
