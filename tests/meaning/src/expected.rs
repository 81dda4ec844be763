//! What the reference says of one run, and of all runs.

use std::collections::{BTreeMap, BTreeSet};

use refine_runtime::{Choices, ViolationKind};

use crate::reference::Checker;
use crate::table::{Layer, State};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Holds {
        steps: u64,
    },
    /// No step failed, and some layer saw no match.
    Unchecked,
    Fails(ViolationKind, u64),
}

pub fn start(layers: &[Layer]) -> State {
    layers[0].machine.start_showing(0)
}

/// The run that a `seed` gives. A monitor's loop goes on until the concrete machine halts.
pub fn of_run(layers: &[Layer], seed: u64, limit: u64, is_monitored: bool) -> Verdict {
    let (mut choices, mut steps, machine) = (Choices::from_seed(seed), 0, &layers[0].machine);
    let is_over = |it: &Checker| match is_monitored {
        true => machine.has_halted(it.machine),
        false => it.is_over(&layers[0]),
    };
    let mut checker = Checker::start(layers, start(layers));
    while let Some(now) = checker.as_ref().ok().filter(|now| steps < limit && !is_over(now)) {
        steps += 1;
        checker = now.step(layers, machine.draw_step(now.machine, 0, Some(&mut choices)).unwrap());
    }
    match checker.and_then(|checker| checker.finish(layers)) {
        Ok(true) => Verdict::Holds { steps },
        Ok(false) => Verdict::Unchecked,
        Err(kind) => Verdict::Fails(kind, steps),
    }
}

/// What an exhaustive search may say: any of the shortest failures, if there is one. `None` if
/// there are more than `max_states`.
pub fn of_all_runs(layers: &[Layer], max_states: usize) -> Option<Vec<Verdict>> {
    let first = match Checker::start(layers, start(layers)) {
        Ok(first) => uncounted(first),
        Err(kind) => return Some(vec![Verdict::Fails(kind, 0)]),
    };
    let (mut states, mut numbers) = (vec![(first.clone(), 0)], BTreeMap::from([(first, 0)]));
    let (mut failures, mut steps, mut moving) = (Vec::new(), Vec::new(), BTreeSet::new());
    let (mut at, mut is_checked) = (0, false);
    while let Some((checker, depth)) = states.get(at).cloned() {
        if matches!(failures.first(), Some(&Verdict::Fails(_, step)) if step <= depth) {
            break;
        } else if states.len() > max_states {
            return None;
        }
        let is_over = checker.is_over(&layers[0]);
        moving.extend(is_over.then_some(at));
        for machine in layers[0].machine.steps(checker.machine, 0).into_iter().filter(|_| !is_over)
        {
            match checker.step(layers, machine.unwrap()) {
                Err(kind) => failures.push(Verdict::Fails(kind, depth + 1)),
                Ok(next) => {
                    is_checked |= all_matched(&next);
                    moving.extend(all_matched(&next).then_some(at));
                    let number = *numbers.entry(uncounted(next)).or_insert_with_key(|next| {
                        states.push((next.clone(), depth + 1));
                        states.len() - 1
                    });
                    steps.push((at, number));
                }
            }
        }
        at += 1;
    }
    if !failures.is_empty() {
        return Some(failures);
    }

    // Each state must have a way on to a match or to the end, however long it may wait.
    while let Some(&(from, _)) =
        steps.iter().find(|(from, to)| moving.contains(to) && !moving.contains(from))
    {
        moving.insert(from);
    }
    let may_wait = layers[0].checks_liveness && layers.iter().any(|layer| layer.terms.waiting);
    Some(vec![match (0..states.len()).find(|at| may_wait && !moving.contains(at)) {
        Some(doomed) => Verdict::Fails(ViolationKind::Liveness, states[doomed].1),
        None if is_checked => Verdict::Holds { steps: 0 },
        None => Verdict::Unchecked,
    }])
}

fn all_matched(checker: &Checker) -> bool {
    checker.matches > 0 && checker.fits.iter().any(|fit| fit.below.as_ref().is_none_or(all_matched))
}

fn uncounted(mut checker: Checker) -> Checker {
    let fits = std::mem::take(&mut checker.fits).into_iter().map(|mut fit| {
        fit.below = fit.below.map(uncounted);
        fit
    });
    (checker.fits, checker.steps, checker.matches) = (fits.collect(), 0, 0);
    checker
}
