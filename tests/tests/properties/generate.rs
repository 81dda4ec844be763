//! Draws a case.

use std::ops::Range;

use refine_runtime::Choices;

use crate::oracle::{Abstract, Concrete, Rules};
use crate::script::{Case, Controls, Cycle, DEPTHS, Edit, Lens, SpecStep};

const CELLS: usize = 24;
const KEYS: u8 = 24;
/// Few values, so that many writes change nothing.
const VALUES: Range<u8> = 0..3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// A cell or a key changes in the mapped state, and the specification does not touch it.
    Stray,
    /// The specification changes one, and the machine does not.
    Dropped,
    /// The mapped state changes in what should be a stutter.
    Unretired,
    Hang,
    SkipsTooFar,
    /// As `Stray`, between the specification and the layer below it.
    StrayBelow,
}

impl Fault {
    pub fn under(rules: Rules) -> Vec<Self> {
        let mut faults = vec![Self::Dropped, Self::Unretired, Self::Hang, Self::SkipsTooFar];
        faults.extend([Self::Stray; 6]);
        faults.extend(rules.composed.then_some([Self::StrayBelow; 2]).into_iter().flatten());
        faults
    }
}

/// A case, and the fault that was put in it, if there was room for one.
pub fn generate(choices: &mut Choices, rules: Rules) -> (Case, Option<Fault>) {
    let steps = choices.range(4..16);
    let fault = Some(choices.pick(&Fault::under(rules)));
    let mut writer = Writer { fault, from: choices.below(steps), at: 0, choices };

    let mems = [(); 3].map(|()| writer.cells(CELLS));
    let controls = writer.first_controls();
    let mut concrete = Concrete::new(&mems, &controls);
    let start = concrete.mapped();
    let (mut spec, mut cycles, mut script) = (start.clone(), Vec::new(), Vec::new());
    for at in 0..steps {
        writer.at = at;
        let mut cycle = writer.cycle(&concrete.controls);
        concrete.step(&cycle);
        let goal = concrete.mapped();
        let spec_steps = writer.spec_steps(goal != spec, rules, &mut cycle.controls.rank);
        for left in (0..spec_steps).rev() {
            let edits = if left == 0 { writer.catch_up(&spec, &goal) } else { writer.edits() };
            script.push(SpecStep { edits, words: goal.words });
            spec = spec.after(script.last());
        }
        cycle.controls.retired = spec.retired;
        concrete.controls = cycle.controls.clone();
        cycles.push(cycle);
    }

    let top = writer.top_script(&start, &script, rules).into();
    let case = Case { mems, controls, cycles: cycles.into(), spec: script.into(), top };
    (case, fault.filter(|_| writer.fault.is_none()))
}

struct Writer<'a> {
    choices: &'a mut Choices,
    /// The fault still to be put in, at the first step from `from` on that has room for it.
    fault: Option<Fault>,
    from: usize,
    at: usize,
}

impl Writer<'_> {
    fn strikes(&mut self, fault: Fault) -> bool {
        self.fault.take_if(|planned| *planned == fault && self.at >= self.from).is_some()
    }

    fn value(&mut self) -> u8 {
        self.choices.range(VALUES)
    }

    fn cells(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.value()).collect()
    }

    /// Half of all writes go to a few cells, so that they meet.
    fn cell(&mut self) -> usize {
        if self.choices.flip() { self.choices.range(4..7) } else { self.choices.below(CELLS) }
    }

    fn write(&mut self, mem: usize) -> Edit {
        Edit::Write { mem, at: self.cell(), value: self.value() }
    }

    fn keyed(&mut self) -> (u8, Option<u8>) {
        (self.cell() as u8 % KEYS, self.choices.chance(3, 4).then(|| self.value()))
    }

    fn edits(&mut self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for _ in 0..self.choices.below(5) {
            let (mem, from) = (self.choices.below(3), self.choices.below(3));
            let (key, value) = self.keyed();
            // Around the length of a journal's ring, and past that of a memory.
            let burst = self.choices.pick(&[15, 16, 17, 18, 30, 60]);
            match self.choices.weighted(&[40, 8, 3, 4, 2, 1, 1, 1, 1, 1, 1, 3, 1, 1]) {
                0 => edits.push(self.write(mem)),
                1 => edits.push(Edit::Set { key, value }),
                2 => edits.push(Edit::Update { key, value: self.value() }),
                // One write that counts, then many that may push it out of a journal.
                3 => {
                    edits.push(self.write(mem));
                    edits.extend(vec![self.write(mem); burst - 1]);
                }
                4 => {
                    edits.push(Edit::Set { key, value });
                    edits.extend(vec![Edit::Set { key: 0, value: Some(0) }; burst - 1]);
                }
                5 => edits.push(Edit::Replace { mem, cells: self.cells(CELLS) }),
                6 => edits.push(Edit::Copy { mem, from }),
                7 => edits.push(Edit::CloneFrom { mem, from }),
                8 => edits.push(Edit::Swap(mem, from)),
                9 => edits.push(Edit::Resize { mem, len: self.choices.range(0..CELLS + 4) }),
                10 => edits.push(Edit::Fill { mem, value: self.value() }),
                11 => edits.push(Edit::SwapCells { mem, cells: [self.cell(), self.cell()] }),
                12 => edits.push(Edit::ClearDict),
                _ => edits.push(Edit::ReplaceDict(vec![(key, self.value())])),
            }
        }
        edits
    }

    fn lens(&mut self) -> Lens {
        let mem = self.choices.below(3);
        let back = self.choices.flip().then(|| self.choices.range(0..=DEPTHS[mem]));
        Lens {
            mem,
            back,
            start: self.choices.pick(&[0, 0, 0, 1, 3]),
            len: self.choices.pick(&[8, 16, 2 * CELLS, 2 * CELLS]),
        }
    }

    fn first_controls(&mut self) -> Controls {
        Controls {
            gates: [self.choices.flip(), self.choices.flip()],
            words: [self.value(), self.value()],
            words_back: [self.choices.range(0..=DEPTHS[0]), self.choices.range(0..=DEPTHS[2])],
            lenses: [(); 3].map(|()| self.lens()),
            pending: Vec::new(),
            pending_keys: Vec::new(),
            retired: 0,
            rank: u8::MAX,
        }
    }

    fn cycle(&mut self, before: &Controls) -> Cycle {
        let mut controls = before.clone();
        if self.choices.chance(1, 6) {
            controls.gates = [false; 2];
            return Cycle { edits: Vec::new(), controls };
        }
        let Controls { gates, words, words_back, .. } = self.first_controls();
        controls = Controls { gates, words, words_back, ..controls };
        for lens in &mut controls.lenses {
            match self.choices.weighted(&[14, 4, 1, 1, 1]) {
                0 => {}
                1 => lens.back = lens.back.map(|_| self.choices.range(0..=DEPTHS[lens.mem])),
                2 => lens.start = self.lens().start,
                3 => lens.len = self.lens().len,
                _ => *lens = self.lens(),
            }
        }
        let mut edits = self.edits();
        let (write, keyed) = ((self.cell(), self.value()), self.keyed());
        if let Some((at, value)) = self.shuffle(&mut controls.pending, write) {
            let Lens { mem, start, .. } = controls.lenses[2];
            edits.push(Edit::Write { mem, at: start + at, value });
        }
        if let Some((key, value)) = self.shuffle(&mut controls.pending_keys, keyed) {
            edits.push(Edit::Set { key, value });
        }
        Cycle { edits, controls }
    }

    /// Adds, drops or reorders pending writes, or returns one to be carried out.
    fn shuffle<T>(&mut self, pending: &mut Vec<T>, new: T) -> Option<T> {
        match self.choices.weighted(&[3, 3, 1, 1, 1]) {
            1 => pending.push(new),
            2 => pending.reverse(),
            3 => _ = pending.pop(),
            4 if !pending.is_empty() => return Some(pending.remove(0)),
            _ => {}
        }
        None
    }

    /// How many steps the specification takes in this cycle. A stutter lowers `rank`.
    fn spec_steps(&mut self, changed: bool, rules: Rules, rank: &mut u8) -> usize {
        if !changed && self.strikes(Fault::Hang) {
            *rank = rank.saturating_add(self.choices.range(0..2));
            0
        } else if !changed || self.strikes(Fault::Unretired) {
            *rank -= 1;
            0
        } else if self.strikes(Fault::SkipsTooFar) {
            rules.max_skip + 1
        } else if self.choices.chance(1, 3) {
            self.choices.range(1..=rules.max_skip)
        } else {
            1
        }
    }

    /// The edits that take `spec` to `goal`.
    fn catch_up(&mut self, spec: &Abstract, goal: &Abstract) -> Vec<Edit> {
        let mut edits = if self.choices.chance(1, 4) { self.edits() } else { Vec::new() };
        let mut spec = spec.clone();
        spec.edit(&edits);
        let mut groups = vec![];
        for mem in 0..3 {
            groups.push(differences(mem, &spec, goal, &mut edits));
        }
        let differs = |key: &u8| spec.dict.get(key) != goal.dict.get(key);
        let set = |key| Edit::Set { key, value: goal.dict.get(&key).copied() };
        groups.push((0..KEYS).filter(differs).map(set).collect());

        groups.retain(|group| !group.is_empty());
        if !groups.is_empty() && self.strikes(Fault::Stray) {
            let group = self.choices.below(groups.len());
            let omitted = self.choices.below(groups[group].len());
            groups[group].remove(omitted);
        }
        edits.extend(groups.concat());
        if self.strikes(Fault::Dropped) {
            let (mem, value) = (self.choices.below(4), VALUES.end);
            edits.push(match mem {
                3 => Edit::Set { key: self.keyed().0, value: Some(value) },
                _ => Edit::Write { mem, at: self.cell(), value },
            });
        }
        edits
    }

    /// It goes on past the specification's script, since a failing step may try more.
    fn top_script(
        &mut self,
        start: &Abstract,
        script: &[SpecStep],
        rules: Rules,
    ) -> Vec<Vec<Edit>> {
        let (mut spec, mut top) = (start.clone(), start.clone());
        let step = |at| {
            self.at = at;
            let mut edits = Vec::new();
            let mut writes = differences(2, &top, &spec, &mut edits);
            if !writes.is_empty() && at < script.len() && self.strikes(Fault::StrayBelow) {
                writes.remove(self.choices.below(writes.len()));
            }
            edits.extend(writes);
            top.edit(&edits);
            spec = spec.after(script.get(at));
            edits
        };
        (0..script.len() + rules.max_skip).map(step).collect()
    }
}

/// The writes that take one memory to its goal, once it has had the resize added to `edits`.
fn differences(mem: usize, from: &Abstract, goal: &Abstract, edits: &mut Vec<Edit>) -> Vec<Edit> {
    let (from, goal) = (&from.mems[mem], &goal.mems[mem]);
    if from.len() != goal.len() {
        edits.push(Edit::Resize { mem, len: goal.len() });
    }
    let cells = goal.iter().copied().enumerate();
    let changed = cells.filter(|&(at, value)| from.get(at).copied().unwrap_or(0) != value);
    changed.map(|(at, value)| Edit::Write { mem, at, value }).collect()
}
