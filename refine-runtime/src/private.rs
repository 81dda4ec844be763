//! What generated code calls. It is no part of the interface, and changes with the macros.

use std::fmt::Debug;

pub use refine_macros::MachineState;
pub use std;

pub use crate::history::{Nest, Nested, NotMem, Probe, Recall, Recorded, Recorder, Unrecorded};
pub use crate::slot::{OpaqueSlot, PlainSlot, Slot, pairwise};
use crate::{Machine, Observable};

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

/// Calls a path or a closure, whose parameter then needs no type.
#[inline(always)]
pub fn call<S, R>(spec: &S, function: impl FnOnce(&S) -> R) -> R {
    function(spec)
}
