//! Holds every driver to the reference, on random cases of one combination of options.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use refine_runtime::Choices;

use crate::drivers::{Answer, Driver, Run};
use crate::expected::{self, Verdict};
use crate::generate::{self, Family};
use crate::table::{Layer, Tables};
use crate::terms::{Spelling, Terms};

/// A case with more states than this is not searched exhaustively.
const MAX_STATES: usize = 150;

pub fn hold(terms: &[Terms], number: u64, run: Run<'_>) {
    let cases = std::env::var("MEANING_CASES").map_or(150, |text| text.parse().unwrap());
    let mut tally = Tally::new();
    for seed in (0..cases).map(|case: u64| number << 32 | case) {
        let choices = &mut Choices::from_seed(seed);
        let layers = generate::layers(terms, Family::Any, choices);
        Case { layers, seed, run, tally: &mut tally }.hold_verdicts(choices);
        if seed % 32 == 0 {
            let layers = generate::layers(terms, Family::Plain, choices);
            Case { layers, seed, run, tally: &mut tally }.hold_cost();
        }
    }
    tally.iter().for_each(|(name, count)| println!("\ntally {count} {name}"));
    assert!(tally.contains_key("holds") && tally.contains_key("not proved"), "{tally:?}");
}

type Tally = BTreeMap<&'static str, u64>;

struct Case<'a> {
    layers: Vec<Layer>,
    seed: u64,
    run: Run<'a>,
    tally: &'a mut Tally,
}

impl Case<'_> {
    fn hold_verdicts(&mut self, choices: &mut Choices) {
        let steps = choices.pick(&[1, 3, 12, 12, 30, 30]);
        let [run, monitored] =
            [false, true].map(|it| expected::of_run(&self.layers, self.seed, steps, it));
        self.count("cases");
        self.count(match run {
            Verdict::Holds { .. } => "holds",
            Verdict::Unchecked => "unchecked",
            Verdict::Fails(kind, _) => kind.name(),
        });
        self.expect(Driver::Check { in_full: false }, steps, &[run]);
        self.expect(Driver::Monitor, steps, &[monitored]);
        if choices.chance(1, 4) {
            self.expect(Driver::Check { in_full: true }, steps, &[run]);
        }
        // The first case of a search is the run of its seed, and the lowest that fails is reported.
        let cases = if matches!(run, Verdict::Fails(..)) && !self.lacks_equality() { 3 } else { 1 };
        let threads = choices.range(1..=2);
        self.expect(Driver::Search { threads, cases, max_shrinks: 0 }, steps, &[run]);

        let Some(all) = expected::of_all_runs(&self.layers, MAX_STATES) else {
            return self.count("too large to exhaust");
        };
        self.count(if let Verdict::Holds { .. } = all[0] { "proved" } else { "not proved" });
        // With this much noise, each depth has enough states to be shared out.
        let is_noisy = threads == 2 && choices.chance(1, 40) && !self.lacks_equality();
        let is_noisy = is_noisy && expected::of_all_runs(&self.layers, 6).is_some();
        let noise = if is_noisy { 2100 } else { 0 };
        *self.tally.entry("exhausted in two shares").or_default() += u64::from(is_noisy);
        let max_states = if self.lacks_equality() { 300 } else { 10_000_000 };
        self.expect(Driver::Exhaust { threads, noise, max_states }, 1000, &all);
    }

    fn expect(&mut self, driver: Driver, steps: u64, allowed: &[Verdict]) {
        let answer = (self.run)(driver, &Tables::new(&self.layers), self.seed, steps);
        if let Answer::Incomplete(why) = &answer
            && let Some(limit) = self.stated_limit(why, allowed[0])
        {
            return self.count(limit);
        }
        let agrees = |verdict: &Verdict| match (&answer, *verdict) {
            (Answer::Fails(violation), Verdict::Fails(kind, step)) => {
                let text = violation.to_string();
                (violation.kind(), violation.step()) == (kind, step)
                    && !text.contains("nondeterminism")
                    && !text.contains("cut short")
            }
            (Answer::Holds { steps }, Verdict::Holds { steps: taken }) => {
                *steps == taken || matches!(driver, Driver::Exhaust { .. })
            }
            (Answer::Holds { .. }, Verdict::Unchecked) => matches!(driver, Driver::Check { .. }),
            (Answer::Incomplete(why), Verdict::Unchecked) => why.contains("nothing was checked"),
            _ => false,
        };
        let Self { layers, seed, .. } = self;
        assert!(
            allowed.iter().any(agrees),
            "{driver:?} for {steps} steps, seed {seed}: {answer:?}\nThe reference: {allowed:?}\n{}",
            listing(layers)
        );
    }

    fn stated_limit(&self, why: &str, expected: Verdict) -> Option<&'static str> {
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| why.contains(phrase));
        if says(&["no hang could show"]) && matches!(expected, Verdict::Holds { steps: 1..=2 }) {
            Some("incomplete: no longer than `max_stutter`")
        } else if !self.lacks_equality() {
            None
        } else if says(&["this is no proof"]) {
            Some("incomplete: no proof without `==`")
        } else {
            let lost_its_match = says(&["checked in layer 2"]) && expected != Verdict::Unchecked;
            (says(&["`PartialEq`", "reached no verdict"]) || lost_its_match)
                .then_some("incomplete: a step needs `==`")
        }
    }

    fn lacks_equality(&self) -> bool {
        let lacks =
            |it: &Terms| it.spelling == Spelling::WithoutEquality && (it.history || it.spec_hides);
        self.layers.iter().any(|layer| lacks(&layer.terms))
    }

    /// A hidden count that never goes round lets ever more states fit. It must not make a step dearer.
    fn hold_cost(&mut self) {
        const STEPS: u64 = 300;
        let is_ambiguous = self.layers[0].terms.spec_hides;
        let counting = match &mut self.layers[..] {
            // Under a layer that several states fit, a lower one follows all of its own. That is a
            // stated limit, and without `==` they grow even with no count.
            [_, second]
                if second.terms.spelling == Spelling::WithoutEquality
                    && second.terms.spec_hides
                    && is_ambiguous =>
            {
                return;
            }
            [first, ..] if first.terms.spec_hides => first,
            [first, second]
                if second.terms.spec_hides && !first.may_hide() && !first.terms.spec_chooses =>
            {
                second
            }
            _ => return,
        };
        counting.spec.modulus = u32::MAX;
        let cost = |steps| {
            let tables = Tables::new(&self.layers);
            let answer = (self.run)(Driver::Check { in_full: false }, &tables, self.seed, steps);
            matches!(answer, Answer::Holds { steps: taken } if taken == steps)
                .then(|| tables.spec_steps.load(Relaxed))
        };
        let Some((short, long)) = cost(STEPS).and_then(|short| Some((short, cost(4 * STEPS)?)))
        else {
            return;
        };
        let (seed, layers) = (self.seed, listing(&self.layers));
        assert!(long <= 6 * short + 200, "{short} steps, then {long}, with seed {seed}\n{layers}");
        self.count("costs measured");
    }

    fn count(&mut self, name: &'static str) {
        *self.tally.entry(name).or_default() += 1;
    }
}

fn listing(layers: &[Layer]) -> String {
    let tables = [&layers[0].machine].into_iter().chain(layers.iter().map(|layer| &layer.spec));
    let tables = tables.flat_map(|table| {
        let rows =
            table.rows.iter().enumerate().map(|(number, row)| format!("  {number}: {row:?}"));
        [format!("a table whose count goes round at {}", table.modulus)].into_iter().chain(rows)
    });
    let terms = layers.iter().map(|it| format!("{:?}, liveness {}", it.terms, it.checks_liveness));
    terms.chain(tables).collect::<Vec<_>>().join("\n")
}
