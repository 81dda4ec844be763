//! Runs one case, and adds up those that held.

use super::folder::Folder;
use super::{DEFAULT_STEPS, Search, SearchError, SearchReport};
use crate::checkable::Checkable;
use crate::engine::{Lockstep, Run, Setup, panics};
use crate::{Choices, Rank, RefinementMap, Report, Violation};

/// Why a case is no pass.
pub(super) enum Fault {
    /// It has no details yet.
    Violation(Violation),
    /// A closure given to the search panicked.
    Closure(String),
}

impl From<Violation> for Fault {
    fn from(violation: Violation) -> Self {
        Self::Violation(violation)
    }
}

/// What the cases so far add up to.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) cases: u64,
    pub(super) steps: u64,
    pub(super) matches: u64,
    pub(super) waits: u64,
    pub(super) layers: usize,
    pub(super) matched_layers: usize,
    /// Whether some case ran out of steps.
    cut_short: bool,
    /// By situation. A missing count is 0.
    reached: Vec<u64>,
    /// What the machines counted themselves. Each counts the same things.
    counted: Vec<(&'static str, u64)>,
}

impl Tally {
    pub(super) fn add(&mut self, other: &Self) {
        self.cases += other.cases;
        self.steps += other.steps;
        self.matches += other.matches;
        self.waits += other.waits;
        self.layers = self.layers.max(other.layers);
        self.matched_layers = self.matched_layers.max(other.matched_layers);
        self.cut_short |= other.cut_short;
        self.reached.resize(self.reached.len().max(other.reached.len()), 0);
        self.reached.iter_mut().zip(&other.reached).for_each(|(sum, count)| *sum += count);
        self.add_counts(other.counted.iter().copied());
    }

    fn add_counts(&mut self, counts: impl Iterator<Item = (&'static str, u64)>) {
        for (index, (name, count)) in counts.enumerate() {
            match self.counted.get_mut(index) {
                Some((_, sum)) => *sum += count,
                None => self.counted.push((name, count)),
            }
        }
    }
}

impl<M: RefinementMap<C> + Rank<C>, C: Checkable<Input = ()>> Search<'_, M, C> {
    pub(super) fn setup(&self) -> Setup<M, C> {
        Setup::new(self.options, self.explain.clone())
    }

    pub(super) fn steps_per_case(&self) -> u64 {
        self.steps.unwrap_or(DEFAULT_STEPS)
    }

    pub(super) fn folder(&self) -> Option<Folder> {
        self.save_in.as_ref().map(|root| Folder::new(root, &self.name))
    }

    pub(super) fn draw_start(&self, choices: &mut Choices) -> Result<C, Fault> {
        let start = panics::catch(|| (self.start)(choices));
        start.map_err(|caught| Fault::Closure(format!("drawing a start state panicked: {caught}")))
    }

    pub(super) fn run_case(
        &self,
        choices: &mut Choices,
        steps: u64,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        let mut run = self.setup().start(self.draw_start(choices)?)?;
        let result = self.run_to_end(&mut run, choices, steps, tally);
        run.close(result)
    }

    fn run_to_end(
        &self,
        run: &mut Run<M, C>,
        choices: &mut Choices,
        steps: u64,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        if !self.situations.is_empty() {
            for step in 0..=steps {
                run.advance(choices, step, steps)?;
                if run.lockstep.steps < step {
                    break;
                }
                self.count_situations(&run.concrete, tally)?;
            }
        }
        run.advance(choices, steps, steps)?;
        let Report { steps, matches, waits, layers, matched_layers, halted, .. } = run.finish()?;
        let case =
            Tally { cases: 1, steps, matches, waits, layers, matched_layers, ..Tally::default() };
        tally.add(&Tally { cut_short: !halted, ..case });
        tally
            .add_counts(M::HARNESS.into_iter().flat_map(|harness| (harness.counts)(&run.concrete)));
        Ok(())
    }

    #[inline]
    pub(super) fn count_situations(&self, state: &C, tally: &mut Tally) -> Result<(), Fault> {
        tally.reached.resize(self.situations.len(), 0);
        self.situations.iter().zip(&mut tally.reached).try_for_each(|(situation, count)| {
            let holds = panics::catch(|| (situation.holds)(state)).map_err(|caught| {
                Fault::Closure(format!("the situation {:?} panicked: {caught}", situation.name))
            })?;
            *count += u64::from(holds);
            Ok(())
        })
    }

    /// A search passes only if it checked something, and reached what it had to.
    pub(super) fn conclude(&self, tally: &Tally) -> Result<SearchReport, SearchError<C>> {
        let Tally { cases, steps, matches, waits, layers, matched_layers, .. } = *tally;
        if let Some(excuse) = Report::unchecked(steps, matched_layers, layers.max(1)) {
            return Err(SearchError::Incomplete(excuse));
        }
        let length = self.steps_per_case();
        if let Some(bound) = M::MAX_STUTTER.filter(|&bound| bound >= length)
            && self.options.liveness
            && tally.cut_short
        {
            return Err(SearchError::Incomplete(format!(
                "no hang could show: `max_stutter` is {bound}, and a case ends after {length} steps; lower it, or raise `.steps(n)`"
            )));
        }
        let counted = self.situations.iter().zip(tally.reached.iter().copied());
        let missed = counted.clone().filter(|(situation, count)| situation.required && *count == 0);
        let missed: Vec<_> = missed.map(|(situation, _)| format!("{:?}", situation.name)).collect();
        if !missed.is_empty() {
            let missed = missed.join(", ");
            return Err(SearchError::Incomplete(format!(
                "never reached in {steps} steps: {missed}"
            )));
        }
        let situations = counted.map(|(situation, count)| (situation.name.clone(), count));
        let own_counts = tally.counted.iter().map(|&(name, count)| (name.into(), count));
        let situations = situations.chain(own_counts).collect();
        let unchecked = match (self.options.safety, self.options.liveness) {
            (true, true) => None,
            (true, false) => Some("liveness"),
            (false, _) => Some("safety"),
        };
        Ok(SearchReport {
            cases,
            steps,
            matches,
            waits,
            may_wait: Lockstep::<M, C>::MAY_WAIT,
            unchecked,
            situations,
            states: None,
            by_hashes: false,
            stale: Vec::new(),
        })
    }
}
