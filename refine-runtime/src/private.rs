//! What generated code and the `refine` command call. It is no part of the interface.

use std::borrow::Borrow;
use std::fmt::Debug;

pub use refine_macros::MachineState;
pub use std;

pub use crate::calls::{Argument, Method, Port, Spelling};
use crate::checkable::CheckableState;
pub use crate::choices::in_range;
pub use crate::engine::{Below, Erase, Lockstep, OnThisThread};
pub use crate::history::{Nest, Nested, NotMem, Probe, Recall, Recorded, Recorder, Unrecorded};
pub use crate::hooks::Facts;
pub use crate::known::{Divisible, Equatable, Internals, Known, Undivided, Unknown};
pub use crate::report::takes_color;
pub use crate::slot::{
    Agrees, Contents, Pair, Receiver, Slot, ThroughReference, infer, inferred, never, pairwise,
};
use crate::{Choices, Machine, Observable, State};

/// The traits whose methods a map's expansion calls, without their names.
pub mod methods {
    pub use super::Unimported as _;
    pub use crate::slot::methods::*;
}

/// A map rewrites `past!` before the compiler sees it, which would leave an import of it unused.
/// So that import also brings in this trait, and the map calls its method if it is in scope.
#[allow(non_camel_case_types)]
pub trait past: Sized {
    #[inline(always)]
    fn use_import(self) {}
}

/// The method that is called when [`past`] is not in scope.
pub trait Unimported {
    #[inline(always)]
    fn use_import(&self) {}
}

/// What `use_import` is called on.
pub struct Import;

impl past for Import {}
impl Unimported for Import {}

// Generated code implements each of these for a user's type, and elsewhere assumes it in a
// `where` clause. So a missing supertrait is reported once, and the impls that need it still exist.
// `By` is a type of the user's crate, for the orphan rule.

pub trait IsData: Clone + Debug {}
pub trait IsDebug: Debug {}
pub trait IsState<By, const FIELD: usize>: State {}
pub trait IsSpec<By>: Machine + Observable {}
pub trait IsSpecWithoutInput<By>: Machine<Input: NoInput> + Observable {}

/// Lends a `where` clause the supertrait of [`CheckableState`], whose lack was reported at the struct.
#[diagnostic::on_unimplemented(message = "`{Self}` is not declared as a machine's state")]
pub trait Declared: Debug {}

impl<T: CheckableState> Declared for T {}

/// [`Machine`] without the need to be cloned. An impl block implements both, since it cannot see
/// whether its struct is marked `no_clone`.
pub trait Steps: CheckableState {
    type Input;

    const CHOOSES: bool = false;
    const HALTS: bool = false;

    fn step(&mut self, input: Self::Input, choices: &mut Choices);

    fn halted(&self) -> bool {
        false
    }
}

/// The specification of a map that has an error, so that it never runs.
#[derive(Clone, Debug)]
pub enum NoSpec {}

impl State for NoSpec {
    type History = ();

    fn start_history(&self) {}
}

impl Machine for NoSpec {
    type Input = ();

    fn step(&mut self, (): (), _: &mut Choices) {}
}

impl Observable for NoSpec {
    fn looks_like(&self, _: &Self) -> bool {
        match *self {}
    }
}

/// Puts `Name::__BOUNDS_STUTTER` on every map without a `max_stutter`. One with it has its own.
pub trait Unbounded {
    const __BOUNDS_STUTTER: bool = false;
}

impl<M> Unbounded for M {}

/// A map that can be given a `#[rank]`.
#[diagnostic::on_unimplemented(
    message = "the refinement map `{Self}` has both a rank and `max_stutter`",
    label = "this map has `max_stutter`",
    note = "remove one; a rank catches a hang sooner"
)]
pub trait TakesRank<const BOUNDS_STUTTER: bool> {}

#[diagnostic::do_not_recommend]
impl<M> TakesRank<false> for M {}

pub const fn takes_rank<M: TakesRank<BOUNDS_STUTTER>, const BOUNDS_STUTTER: bool>() {}

/// `max_stutter` may be a constant of any integer type. A negative one must not wrap around.
pub const fn stutter_bound(bound: i128) -> Option<u64> {
    assert!(0 <= bound && bound <= u64::MAX as i128, "`max_stutter` must be at least 0");
    Some(bound as u64)
}

/// A field of a specification. `FIELD` keeps apart the bounds of two fields whose types differ
/// only in lifetimes, which would be ambiguous.
#[diagnostic::on_unimplemented(
    message = "a specification's field of type `{Self}` cannot be compared",
    label = "this specification has such a field",
    note = "derive `PartialEq` and `Debug` for `{Self}`"
)]
pub trait Comparable<const FIELD: usize> {
    fn equals(&self, other: &Self) -> bool;

    fn shown(&self) -> &dyn Debug;
}

#[diagnostic::do_not_recommend]
impl<T: PartialEq + Debug, const FIELD: usize> Comparable<FIELD> for T {
    #[inline(always)]
    fn equals(&self, other: &Self) -> bool {
        self == other
    }

    fn shown(&self) -> &dyn Debug {
        self
    }
}

/// The names of the fields that are not equal.
pub fn unequal(fields: &[(&'static str, bool)]) -> Vec<&'static str> {
    fields.iter().filter(|(_, equal)| !equal).map(|(name, _)| *name).collect()
}

/// The input of a specification whose map names none.
#[diagnostic::on_unimplemented(
    message = "the specification's step takes a `{Self}`, and this map does not say which",
    label = "this specification needs an input",
    note = "name the input that the step consumed: `#[refinement_map(Name, input = state.field)]`"
)]
pub trait NoInput {
    const NONE: Self;
}

#[diagnostic::do_not_recommend]
impl NoInput for () {
    const NONE: Self = ();
}

#[inline(always)]
pub fn no_input<S: Machine<Input: NoInput>>() -> Option<S::Input> {
    Some(NoInput::NONE)
}

/// What `input = ...` may be: an input, or an `Option` of one.
#[inline(always)]
pub fn consumed<S: Machine>(input: impl Into<Option<S::Input>>) -> Option<S::Input> {
    input.into()
}

/// What `inputs = ...` may be: anything that yields inputs, or references to them.
#[inline(always)]
pub fn consumed_each<S: Machine, I: IntoIterator<Item: Borrow<S::Input>>>(
    inputs: I,
) -> impl Iterator<Item = S::Input> {
    const MAX_INPUTS: usize = 1_000_000;
    inputs.into_iter().enumerate().map(|(earlier, input)| {
        assert!(earlier < MAX_INPUTS, "`inputs` has more than {MAX_INPUTS} items in one step");
        input.borrow().clone()
    })
}

/// Whether `field` is an `#[internal]` field of `S`.
pub const fn is_internal<S: Observable>(field: &str) -> bool {
    let mut names = S::INTERNAL;
    while let [name, rest @ ..] = names {
        let (mut name, mut field) = (name.as_bytes(), field.as_bytes());
        while let ([a, name_rest @ ..], [b, field_rest @ ..]) = (name, field)
            && *a == *b
        {
            (name, field) = (name_rest, field_rest);
        }
        if name.is_empty() && field.is_empty() {
            return true;
        }
        names = rest;
    }
    false
}

/// Gives `value` to a path or a closure, whose parameter then needs no type.
#[inline(always)]
pub fn pass<T, R>(value: T, function: impl FnOnce(T) -> R) -> R {
    function(value)
}

pub fn shown<T: Debug>(value: &T) -> &dyn Debug {
    value
}

/// What `#[draw(with = ...)]` calls.
#[inline(always)]
pub fn draw_with<T>(choices: &mut Choices, draw: impl FnOnce(&mut Choices) -> T) -> T {
    draw(choices)
}

/// Whether an argument lies in the range of its `#[draw]`.
pub fn is_in<T: PartialOrd>(value: &T, range: impl std::ops::RangeBounds<T>) -> bool {
    range.contains(value)
}

/// Calls a path or a closure, whose parameter then needs no type.
#[inline(always)]
pub fn call<S, R>(spec: &S, function: impl FnOnce(&S) -> R) -> R {
    function(spec)
}
