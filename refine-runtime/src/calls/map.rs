//! The refinement map from a system to its model: the same result, and sometimes the same state.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use super::caller::Phase;
use super::model::{Called, Latest, Modelled};
use super::{Caller, Operations, account};
use crate::hooks::Harness;
use crate::{Rank, RefinementMap};

/// The refinement map of a [`Search::operations`](crate::Search::operations).
pub struct AgainstModel<O>(PhantomData<fn() -> O>);

impl<O> AgainstModel<O> {
    pub(super) const NEW: Self = Self(PhantomData);
}

impl<O> Debug for AgainstModel<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("AgainstModel")
    }
}

impl<O: Operations<Model>, Model: Clone + Debug, System> RefinementMap<Caller<O, Model, System>>
    for AgainstModel<O>
{
    type Spec = Modelled<O, Model>;

    const NAMES_INPUT: bool = true;

    const HARNESS: Option<Harness<Caller<O, Model, System>, Self::Spec>> = Some(Harness {
        prepare: Caller::draw_call,
        counts: |caller| caller.counts().collect(),
        retell: account::retell,
    });

    /// Where the system's state was not read, the start stands in for it, and is not compared.
    fn project(caller: &Caller<O, Model, System>, (): &()) -> Self::Spec {
        Modelled {
            state: caller.state.as_ref().unwrap_or(&caller.start).clone(),
            result: Latest(caller.result.0.clone()),
            equality: caller.state.as_ref().and(caller.state_map.as_ref()).map(|map| map.equality),
        }
    }

    #[inline]
    fn agrees(caller: &Caller<O, Model, System>, (): &(), model: &mut Self::Spec) -> bool {
        let read = caller.state.as_ref().zip(caller.state_map.as_ref());
        caller.result == model.result
            && read.is_none_or(|(state, map)| (map.equality)(state, &model.state))
    }

    #[inline]
    fn input(caller: &Caller<O, Model, System>, (): &()) -> Option<Called<O, Model>> {
        (caller.phase != Phase::Exhausted).then(|| Called(caller.call.clone()))
    }

    fn name() -> &'static str {
        O::NAME
    }
}

/// Every step makes a call but the last of a case in which none can be made.
impl<O: Operations<Model>, Model, System> Rank<Caller<O, Model, System>> for AgainstModel<O> {
    type Value = bool;

    #[inline]
    fn rank(caller: &Caller<O, Model, System>) -> bool {
        caller.phase != Phase::Exhausted
    }
}
