//! What `#[refinement_map]` and `#[rank]` implement.

use crate::checkable::{Checkable, CheckableState};
use crate::engine::{Below, Erase, Layers, Lockstep, OnThisThread};
use crate::hooks::{Facts, Harness};
use crate::known::Divisible;
use crate::{Machine, Observable, WellFounded};

/// The input that a step of `M`'s specification consumes.
pub(crate) type SpecInput<M, C> = <<M as RefinementMap<C>>::Spec as Machine>::Input;

/// Says which state of a specification each state of the concrete machine `C` stands for.
///
/// `#[refinement_map]` implements it. A tuple of maps is their composition: `(First, Second)`
/// checks `C` against `First`'s specification, and that against `Second`'s, in one run.
///
/// # Example: a check without the attributes
///
/// ```
/// use refine_runtime::{Check, Choices, Machine, Observable, Rank, RefinementMap, State};
///
/// #[derive(Clone, Debug, PartialEq)]
/// struct Counter(u32);
///
/// impl State for Counter {
///     type History = ();
///     fn start_history(&self) {}
/// }
/// impl Machine for Counter {
///     type Input = ();
///     fn step(&mut self, (): (), _: &mut Choices) {
///         self.0 += 1;
///     }
/// }
/// impl Observable for Counter {
///     fn looks_like(&self, other: &Self) -> bool {
///         self == other
///     }
/// }
///
/// struct Halve;
///
/// impl RefinementMap<Counter> for Halve {
///     type Spec = Counter;
///     fn project(fast: &Counter, _: &()) -> Counter {
///         Counter(fast.0 / 2)
///     }
///     fn input(_: &Counter, _: &()) -> Option<()> {
///         Some(())
///     }
/// }
/// impl Rank<Counter> for Halve {
///     type Value = bool;
///     fn rank(fast: &Counter) -> bool {
///         fast.0 % 2 == 0
///     }
/// }
///
/// assert_eq!(Check::new(Halve, Counter(0)).steps(10).assert().matches(), 5);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a refinement map from `{C}`",
    note = "declare one as `#[refinement_map(Name)] fn map(state: &{C}) -> Spec`, and pass `Name`, not `map`"
)]
pub trait RefinementMap<C: CheckableState> {
    /// The specification.
    type Spec: Machine + Observable;

    /// The most steps of the specification that one concrete step may match.
    const MAX_SKIP: usize = 1;

    /// Whether [`input`](Self::input) tells the steps that consumed an input, which must match,
    /// from the others, which must stutter.
    const NAMES_INPUT: bool = false;

    /// Whether a step may consume several [`inputs`](Self::inputs), of which
    /// [`input`](Self::input) is then the first. It needs [`NAMES_INPUT`](Self::NAMES_INPUT), and
    /// goes with neither [`MAX_SKIP`](Self::MAX_SKIP) nor [`SPEC_STUTTERS`](Self::SPEC_STUTTERS).
    const SEVERAL_INPUTS: bool = false;

    /// Whether [`waiting`](Self::waiting) can be true.
    const WAITS: bool = false;

    /// Whether the specification may stutter, while [`spec_rank`](Self::spec_rank) falls.
    const SPEC_STUTTERS: bool = false;

    /// Builds the state of the specification that `concrete` stands for.
    fn project(concrete: &C, history: &C::History) -> Self::Spec;

    /// Whether [`project`](Self::project) would give a state that looks like `spec`. The
    /// borrow is mutable so that `spec`'s memories can note when they last agreed.
    fn agrees(concrete: &C, history: &C::History, spec: &mut Self::Spec) -> bool {
        Self::project(concrete, history).looks_like(spec)
    }

    /// The input consumed by the step that led to `concrete`. Without
    /// [`NAMES_INPUT`](Self::NAMES_INPUT) this is `Some(())`.
    fn input(concrete: &C, history: &C::History) -> Option<<Self::Spec as Machine>::Input>;

    /// Gives `each` every input that the step consumed, in order.
    #[inline(always)]
    fn inputs(
        concrete: &C,
        history: &C::History,
        each: impl FnMut(<Self::Spec as Machine>::Input),
    ) {
        Self::input(concrete, history).into_iter().for_each(each);
    }

    /// Whether the environment held the machine up in the step that led to `concrete`. If that
    /// step is a stutter, it need not lower the rank.
    fn waiting(concrete: &C, history: &C::History) -> bool {
        let _ = (concrete, history);
        false
    }

    /// The rank that must fall when the specification stutters.
    fn spec_rank(spec: &Self::Spec) -> impl WellFounded + 'static {
        let _ = spec;
        false
    }

    /// The map's name in reports.
    #[doc(hidden)]
    fn name() -> &'static str {
        let path = std::any::type_name::<Self>();
        let path = path.split('<').next().unwrap_or(path);
        path.rsplit("::").next().unwrap_or(path)
    }

    #[doc(hidden)]
    const FACTS: Facts<C::History, Self::Spec> = Facts::NONE;

    #[doc(hidden)]
    const HARNESS: Option<Harness<C, Self::Spec>> = None;

    #[doc(hidden)]
    const BELOW: Layers<Self::Spec> = Layers::NONE;

    /// Erases the type of a lower layer whose first map is this one. A map that knows its machines
    /// to be `Send` lets the layer go to other threads. `D` is `C`, with the bounds that a layer has.
    #[doc(hidden)]
    fn __erase<L, D>(layer: Lockstep<L, D>) -> Below<D>
    where
        D: Checkable<History = C::History> + 'static,
        L: RefinementMap<D, Spec = Self::Spec> + Rank<D> + 'static,
    {
        OnThisThread::erase(Erase(layer))
    }

    /// Runs `job` on several threads, if the machines are known to allow that.
    #[doc(hidden)]
    fn __divide<Job>(job: Job) -> Job::Output
    where
        Job: Divisible<C, C::History, Self::Spec, <Self::Spec as Machine>::Input>,
    {
        job.run_here()
    }
}

/// Bounds the stuttering of the concrete machine `C` under a map.
///
/// `#[rank]` implements it, and so does the `max_stutter` option of `#[refinement_map]`.
#[diagnostic::on_unimplemented(
    message = "the refinement map `{Self}` has no rank, so a hang would go unseen",
    label = "no rank for this map",
    note = "add `#[rank({Self})] fn rank(state: &{C}) -> u32`, which falls at every stutter",
    note = "or bound the stutters in a row: `#[refinement_map({Self}, max_stutter = N)]`"
)]
pub trait Rank<C> {
    /// The type of a rank.
    type Value: WellFounded;

    /// When set, this many stutters in a row are allowed, and [`rank`](Self::rank) is ignored.
    const MAX_STUTTER: Option<u64> = None;

    /// A measure that every stutter lowers.
    fn rank(concrete: &C) -> Self::Value;
}

/// A tuple behaves as its first map, with the others as the layers below.
macro_rules! compose {
    (($($rest:ident),+) as $below:ty) => {
        impl<C: CheckableState, First, $($rest),+> RefinementMap<C> for (First, $($rest),+)
        where
            First: RefinementMap<C, Spec: 'static>,
            $below: RefinementMap<First::Spec> + Rank<First::Spec> + 'static,
        {
            type Spec = First::Spec;
            const MAX_SKIP: usize = First::MAX_SKIP;
            const NAMES_INPUT: bool = First::NAMES_INPUT;
            const SPEC_STUTTERS: bool = First::SPEC_STUTTERS;
            const SEVERAL_INPUTS: bool = First::SEVERAL_INPUTS;
            const WAITS: bool = First::WAITS;
            const FACTS: Facts<C::History, Self::Spec> = First::FACTS;
            const BELOW: Layers<Self::Spec> = First::BELOW.then::<$below>();

            fn project(concrete: &C, history: &C::History) -> Self::Spec {
                First::project(concrete, history)
            }

            #[inline]
            fn agrees(concrete: &C, history: &C::History, spec: &mut Self::Spec) -> bool {
                First::agrees(concrete, history, spec)
            }

            #[inline]
            fn input(concrete: &C, history: &C::History) -> Option<SpecInput<First, C>> {
                First::input(concrete, history)
            }

            fn spec_rank(spec: &Self::Spec) -> impl WellFounded + 'static {
                First::spec_rank(spec)
            }

            #[inline]
            fn inputs(concrete: &C, history: &C::History, each: impl FnMut(SpecInput<First, C>)) {
                First::inputs(concrete, history, each);
            }

            #[inline]
            fn waiting(concrete: &C, history: &C::History) -> bool {
                First::waiting(concrete, history)
            }

            fn __erase<L, D>(layer: Lockstep<L, D>) -> Below<D>
            where
                D: Checkable<History = C::History> + 'static,
                L: RefinementMap<D, Spec = Self::Spec> + Rank<D> + 'static,
            {
                First::__erase(layer)
            }

            fn name() -> &'static str {
                First::name()
            }
        }

        impl<C, First: Rank<C>, $($rest),+> Rank<C> for (First, $($rest),+) {
            type Value = First::Value;
            const MAX_STUTTER: Option<u64> = First::MAX_STUTTER;

            #[inline]
            fn rank(concrete: &C) -> Self::Value {
                First::rank(concrete)
            }
        }
    };
}

compose!((Second) as Second);
compose!((Second, Third) as (Second, Third));
