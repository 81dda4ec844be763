//! MA on the command line.

use refine_runtime::{Choices, Rank, RefinementMap, Search};

use super::{Commitment, Flushing, Image, Isa, Ma, Op, Words, assemble, bug, random};
use crate::design::{Design, Error, Findings, Hunt, Outcome, Run, Suite};
use crate::mutation::{Bugs, Mutation};
use crate::with_bugs;

/// The built-in sources: the default, then the paper's four.
pub const SOURCES: &[(&str, &str)] = &[
    ("horner", include_str!("programs/horner.ma")),
    ("copy", include_str!("programs/copy.ma")),
    ("multiply", include_str!("programs/multiply.ma")),
    ("power", include_str!("programs/power.ma")),
    ("add-sub", include_str!("programs/add-sub.ma")),
];

const FLUSHING: &str = "flushing";

/// How many random programs follow the written ones in the suite.
const RANDOM_IN_SUITE: u64 = 500;

/// The design `ma`.
pub struct MaDesign;

impl Design for MaDesign {
    fn name(&self) -> &'static str {
        "ma"
    }

    fn summary(&self) -> &'static str {
        "a three-stage pipeline with nine instructions"
    }

    fn programs(&self) -> Vec<&'static str> {
        SOURCES.iter().map(|&(name, _)| name).chain(["random-1"]).collect()
    }

    fn has_program(&self, name: &str) -> bool {
        self.programs().contains(&name) || random_seed(name).is_some()
    }

    fn maps(&self) -> &'static [&'static str] {
        &["commitment", FLUSHING]
    }

    fn mutations(&self) -> &'static [Mutation] {
        bug::ALL
    }

    fn suite(&self) -> Suite {
        let (ours, papers) = SOURCES.split_at(1);
        let written = papers.iter().chain(ours).map(|&(name, _)| name.to_owned());
        let random = (1..=RANDOM_IN_SUITE).map(|seed| format!("random-{seed}"));
        let paper_missed = vec![7, 8, 9, 12, 14, 15, 16];
        Suite {
            steps: None,
            from_paper: papers.len(),
            paper_caught: (1..=25).filter(|id| !paper_missed.contains(id)).collect(),
            paper_missed,
            ..Suite::of(written.chain(random))
        }
    }

    fn run(&self, run: &Run) -> Result<Outcome, Error> {
        let (image, run) = match run.program.name().and_then(random_seed) {
            Some(seed) => {
                (random::image(&mut Choices::from_seed(seed)), run.or_steps(random::STEPS))
            }
            None => (run.program.assemble(SOURCES, assemble)?, run.clone()),
        };
        Ok(with_bugs!(run.mutation, |bugs| match run.map {
            FLUSHING => check(&run, Flushing, &image, bugs),
            _ => check(&run, Commitment, &image, bugs),
        }))
    }

    fn search(&self, hunt: &Hunt) -> Result<Findings, Error> {
        with_bugs!(hunt.mutation, |bugs| match hunt.map {
            FLUSHING => hunt.drive(search(Flushing, bugs)),
            _ => hunt.drive(search(Commitment, bugs)),
        })
    }
}

fn random_seed(name: &str) -> Option<u64> {
    name.strip_prefix("random-")?.parse().ok()
}

fn check<M, B: Bugs>(run: &Run, map: M, image: &Image, bugs: B) -> Outcome
where
    M: RefinementMap<Ma<B>, Spec = Isa> + Rank<Ma<B>>,
{
    run.drive(map, Ma::new(image, bugs), |check| {
        check.spec_start(Isa::new(image)).explain_with(Words)
    })
}

/// A search of random programs, on a pipeline with these bugs.
pub fn search<M, B: Bugs>(map: M, bugs: B) -> Search<'static, M, Ma<B>>
where
    M: RefinementMap<Ma<B>, Spec = Isa> + Rank<Ma<B>>,
{
    Search::new(map, move |choices: &mut Choices| Ma::new(&random::image(choices), bugs))
        .cases(10_000)
        .steps(random::STEPS)
        .situation("a stall", Ma::stalled)
        .situation("a taken bez", |ma: &Ma<B>| ma.l2.holds(Op::Bez) && ma.l2.a == 0)
        .situation("a jump", |ma: &Ma<B>| ma.l2.holds(Op::Jump))
        .explain_with(Words)
}
