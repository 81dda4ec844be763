//! What a check means. This clones everything and takes no shortcut, and the book's theory page
//! says the same in words.

use std::collections::BTreeSet;

use refine_runtime::ViolationKind::{self, EarlyHalt, Liveness, Panic, Safety};

use crate::table::{Layer, State};
use crate::terms::Inputs;

/// A check between two steps. Its methods take its layer, and then those below.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Checker {
    pub machine: State,
    mapped: u8,
    stutters_in_a_row: u8,
    pub fits: BTreeSet<Fit>,
    /// These two stop at 2, which is all that the end of a run asks.
    pub steps: u8,
    pub matches: u8,
}

/// A state of the specification that fits the run so far.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    pub spec: State,
    laps: u8,
    pub below: Option<Checker>,
}

/// What one step of the specification is to a way.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Counted,
    OwnStutter,
    Spin,
    Panicked,
}

/// Steps of the specification, each with the state after it.
type Way = Vec<(Step, State)>;

fn counted(way: &Way) -> usize {
    way.iter().filter(|(step, _)| *step != Step::OwnStutter).count()
}

impl Checker {
    pub fn start(layers: &[Layer], machine: State) -> Result<Self, ViolationKind> {
        let mapped = layers[0].map(machine, machine);
        let spec = layers[0].spec.start_showing(mapped);
        let below = (layers.len() > 1).then(|| Self::start(&layers[1..], spec)).transpose()?;
        let fits = BTreeSet::from([Fit { spec, laps: 0, below }]);
        Self { machine, mapped, stutters_in_a_row: 0, fits, steps: 0, matches: 0 }.halt(layers)
    }

    /// Judges the step that led to `machine`.
    pub fn step(&self, layers: &[Layer], machine: State) -> Result<Self, ViolationKind> {
        let layer @ Layer { terms, .. } = &layers[0];
        let mapped = layer.map(self.machine, machine);
        let has_input = terms.inputs != Inputs::Unnamed && !layer.inputs(machine).is_empty();
        let unchanged = mapped == self.mapped && !has_input;
        let may_stutter = match terms.max_stutter {
            Some(bound) => self.stutters_in_a_row < bound,
            None => layer.rank(machine) < layer.rank(self.machine),
        };

        let steps = 2.min(self.steps + 1);
        let mut next = Self { machine, mapped, stutters_in_a_row: 0, steps, ..self.clone() };
        if unchanged && (layer.is_waiting(machine) || !layer.checks_liveness) {
            // A wait asks for nothing.
        } else if unchanged && may_stutter && terms.max_stutter.is_some() {
            next.stutters_in_a_row = self.stutters_in_a_row + 1;
        } else if unchanged && may_stutter {
            next.fits = next.fits.into_iter().map(|fit| Fit { laps: 0, ..fit }).collect();
        } else {
            next.fits = next.follow(layers, unchanged)?;
            next.matches = 2.min(self.matches + 1);
        }
        next.halt(layers)
    }

    /// The states that fit after a match.
    fn follow(&self, layers: &[Layer], unchanged: bool) -> Result<BTreeSet<Fit>, ViolationKind> {
        let layer @ Layer { terms, .. } = &layers[0];
        let counts = match terms.inputs {
            Inputs::Several => layer.inputs(self.machine).len()..=layer.inputs(self.machine).len(),
            _ => 1..=terms.max_skip,
        };
        let ways = self.ways(layer, *counts.end());
        let fitting = ways.iter().filter(|(from, way)| {
            let (last, end) = way[way.len() - 1];
            counts.contains(&counted(way))
                && matches!(last, Step::Counted | Step::Spin)
                && end.shown == self.mapped
                && !(terms.spec_rank && unchanged && end != from.spec)
        });
        let fits = Self::go(layers, fitting, unchanged)?;

        let has = |way: &Way, kind| way.iter().any(|(step, _)| *step == kind);
        let any = |kind| ways.iter().any(|(_, way)| has(way, kind));
        let panics = |fit| ways.iter().any(|(from, way)| *from == fit && has(way, Step::Panicked));
        if fits.iter().any(|fit| fit.laps < 2) {
            Ok(fits)
        } else if !fits.is_empty() {
            Err(Liveness)
        } else if self.fits.iter().all(panics) {
            Err(Panic)
        } else if unchanged || layer.checks_liveness && any(Step::Spin) && !any(Step::Counted) {
            Err(Liveness)
        } else {
            Err(Safety)
        }
    }

    /// A machine may halt only where the specification has, or where its own stutters take it.
    fn halt(mut self, layers: &[Layer]) -> Result<Self, ViolationKind> {
        let layer @ Layer { terms, spec, .. } = &layers[0];
        if !(terms.spec_halts && layer.machine.has_halted(self.machine)) {
            return Ok(self);
        }
        if self.fits.iter().any(|fit| spec.has_halted(fit.spec)) {
            self.fits.retain(|fit| spec.has_halted(fit.spec));
            return Ok(self);
        }
        let ways = self.ways(layer, 1);
        let halting = ways.iter().filter(|(_, way)| {
            let (last, end) = way[way.len() - 1];
            matches!(last, Step::OwnStutter | Step::Spin) && spec.has_halted(end)
        });
        self.fits = Self::go(layers, halting, false)?;
        if self.fits.is_empty() { Err(EarlyHalt) } else { Ok(self) }
    }

    /// Every way from every state that fits, with at `most` so many counted steps.
    fn ways(&self, layer: &Layer, most: usize) -> Vec<(&Fit, Way)> {
        let (Layer { terms, spec, .. }, inputs) = (layer, layer.inputs(self.machine));
        let mut open: Vec<_> = self.fits.iter().map(|fit| (fit, Way::new())).collect();
        let mut ways = Vec::new();
        while let Some((from, way)) = open.pop() {
            let Some(&input) = inputs.get(counted(&way)).or(inputs.last()) else { continue };
            let before = way.last().map_or(from.spec, |(_, state)| *state);
            for (option, after) in spec.steps(before, input).into_iter().enumerate() {
                let stays =
                    |it: State| spec.has_halted(it) && [it.shown, before.shown] == [self.mapped; 2];
                if spec.has_halted(before) && (terms.machine_halts || !after.is_some_and(stays)) {
                    continue;
                }
                let step = match after {
                    None => Step::Panicked,
                    Some(after) if !terms.spec_rank || after.shown != before.shown => Step::Counted,
                    Some(after)
                        if spec.rank(after) < spec.rank(before)
                            && !layer.depends_on_input(before, option) =>
                    {
                        Step::OwnStutter
                    }
                    Some(_) if terms.inputs != Inputs::Unnamed => Step::Counted,
                    Some(_) => Step::Spin,
                };
                let longer = [way.clone(), vec![(step, after.unwrap_or(before))]].concat();
                // With nothing hidden, a skip past the mapped state could only come round to it again.
                let has_arrived = terms.inputs == Inputs::Unnamed
                    && !layer.may_hide()
                    && after.is_some_and(|after| after.shown == self.mapped);
                if step == Step::OwnStutter
                    || step == Step::Counted && counted(&longer) < most && !has_arrived
                {
                    open.push((from, longer.clone()));
                }
                ways.push((from, longer));
            }
        }
        ways
    }

    /// The ends of those ways that the lower layers accept. If they refuse all, that is the failure.
    fn go<'a>(
        layers: &[Layer],
        ways: impl Iterator<Item = &'a (&'a Fit, Way)>,
        unchanged: bool,
    ) -> Result<BTreeSet<Fit>, ViolationKind> {
        let (mut fits, mut refusals) = (BTreeSet::new(), Vec::new());
        for (from, way) in ways {
            let laps = if unchanged { 2.min(from.laps + u8::from(way.len() > 1)) } else { 0 };
            let check = |below: Checker| {
                way.iter().try_fold(below, |below, (_, state)| below.step(&layers[1..], *state))
            };
            match from.below.clone().map(check).transpose() {
                Ok(below) => _ = fits.insert(Fit { spec: way[way.len() - 1].1, laps, below }),
                Err(kind) => refusals.push(kind),
            }
        }
        let gravest = refusals.into_iter().max_by_key(|&kind| kind as u8);
        gravest.filter(|_| fits.is_empty()).map_or(Ok(fits), Err)
    }

    /// Whether a run ends here by itself.
    pub fn is_over(&self, Layer { terms, machine, spec, .. }: &Layer) -> bool {
        match terms.machine_halts {
            true => machine.has_halted(self.machine),
            false => self.fits.iter().all(|fit| spec.has_halted(fit.spec)),
        }
    }

    /// Ends a run, and says whether every layer saw a match. One lap and no sign of life is a hang.
    pub fn finish(&self, layers: &[Layer]) -> Result<bool, ViolationKind> {
        let no_life =
            self.matches == 1 && (self.steps == 1 || layers[0].terms.max_stutter.is_some());
        if no_life && self.fits.iter().all(|fit| fit.laps > 0) && !self.is_over(&layers[0]) {
            return Err(Liveness);
        }
        let below = |fit: &Fit| fit.below.as_ref().map_or(Ok(true), |it| it.finish(&layers[1..]));
        let best = self.fits.iter().filter_map(|fit| below(fit).ok()).max();
        best.map(|all_matched| all_matched && self.matches > 0).ok_or(Liveness)
    }
}
