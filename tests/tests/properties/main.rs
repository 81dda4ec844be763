//! The fast check, the literal one, a monitor and a naive oracle give one verdict at one step.
//!
//! A case is a pair of machines that act out scripts. The concrete one does anything at all to its
//! memories and to the way they are viewed. The specification's script is written to keep up with
//! it, but for at most one fault, which the next step undoes: a check that looks away for a single
//! step passes, and so disagrees with the oracle.

mod generate;
mod machines;
mod oracle;
mod script;

use std::collections::HashMap;

use refine_runtime::{
    Check, Choices, Machine, Monitor, Rank, RefinementMap, Report, Violation, ViolationKind,
};

use crate::generate::{Fault, generate};
use crate::machines::{Lower, MAX_SKIP, Rig, Single, Skipping};
use crate::oracle::{Outcome, Rules};

const CASES: u64 = 500;

fn outcome(result: Result<Report, Violation>) -> Outcome {
    match result {
        Ok(report) => Outcome::Holds { matches: report.matches(), spec_steps: report.spec_steps() },
        Err(violation) => Outcome::Fails(violation.kind(), violation.step()),
    }
}

fn monitored<M>(map: M, mut rig: Rig) -> Result<Report, Violation>
where
    M: RefinementMap<Rig> + Rank<Rig>,
{
    let mut monitor = Monitor::builder(map).lookback(1).start(&rig)?;
    while !rig.halted() {
        rig.step((), &mut Choices::from_seed(0));
        monitor.observe(&rig)?;
    }
    monitor.finish(&rig)
}

fn assert_all_agree<M>(map: M, rules: Rules, seeds: u64)
where
    M: RefinementMap<Rig> + Rank<Rig> + Copy,
{
    let mut seen: HashMap<(Option<Fault>, Option<ViolationKind>), u64> = HashMap::new();
    for seed in seeds..seeds + CASES {
        let (case, fault) = generate(&mut Choices::from_seed(seed), rules);
        let expected = oracle::judge(&case, rules);
        let check = || Check::new(map, Rig::new(&case)).lookback(1);
        let context = format!("seed {seed}, fault {fault:?}");
        assert_eq!(outcome(check().run()), expected, "the fast check, {context}");
        assert_eq!(outcome(check().compare_in_full().run()), expected, "in full, {context}");
        let watched = outcome(monitored(map, Rig::new(&case)));
        match expected {
            Outcome::Holds { matches: 0, .. } => {
                assert!(matches!(watched, Outcome::Fails(ViolationKind::Incomplete, _)));
            }
            _ => assert_eq!(watched, expected, "a monitor, {context}"),
        }
        if seed % 8 == 0 {
            for half in [Check::safety_only, Check::liveness_only] {
                let in_full = outcome(half(check()).compare_in_full().run());
                assert_eq!(outcome(half(check()).run()), in_full, "half a check, {context}");
            }
        }
        let kind = if let Outcome::Fails(kind, _) = expected { Some(kind) } else { None };
        *seen.entry((fault, kind)).or_default() += 1;
    }

    let count = |fault, kind| seen.get(&(fault, kind)).copied().unwrap_or(0);
    assert!(seen.keys().all(|(fault, kind)| fault.is_some() || kind.is_none()), "{seen:?}");
    assert!(count(None, None) >= CASES / 20, "{seen:?}");
    for fault in Fault::under(rules) {
        let kind =
            if fault == Fault::Hang { ViolationKind::Liveness } else { ViolationKind::Safety };
        assert!(count(Some(fault), Some(kind)) >= 5, "too few of {fault:?}: {seen:?}");
    }
}

#[test]
fn one_step_for_one() {
    assert_all_agree(Single, Rules { max_skip: 1, composed: false }, 0);
}

#[test]
fn skipping() {
    assert_all_agree(Skipping, Rules { max_skip: MAX_SKIP, composed: false }, 1 << 32);
}

#[test]
fn skipping_over_a_lower_layer() {
    assert_all_agree((Skipping, Lower), Rules { max_skip: MAX_SKIP, composed: true }, 2 << 32);
}
