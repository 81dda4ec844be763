//! What `#[machine]` implements.

use std::fmt::Debug;

use crate::Choices;
use crate::store::Journaled;

/// The state of a machine. `#[machine]` on a struct implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not declared as a machine's state",
    label = "its struct has no `#[machine]`",
    note = "put `#[machine]` on the struct, and derive `Clone` and `Debug`"
)]
pub trait State: Clone + Debug {
    /// The history variables, which the checker owns. `()` when there are none.
    type History: Clone + Debug;

    /// The history of a run that starts in this state.
    fn start_history(&self) -> Self::History;

    /// Notes this state, from which a step may follow. What [`past!`](crate::past) reads must
    /// not change until [`after_step`](Self::after_step).
    #[inline(always)]
    fn before_step(&self, history: &mut Self::History) {
        let _ = history;
    }

    /// Records what [`before_step`](Self::before_step) noted, now that the step has led here.
    #[inline(always)]
    fn after_step(&self, history: &mut Self::History) {
        let _ = history;
    }

    /// [`before_step`](Self::before_step). An `eager` caller takes the step at once, so values
    /// may be recorded now, which is quicker than noting them for later.
    #[doc(hidden)]
    #[inline(always)]
    fn __before_step(&self, history: &mut Self::History, _eager: bool) {
        self.before_step(history);
    }

    /// [`after_step`](Self::after_step), with the `eager` that `__before_step` was given.
    #[doc(hidden)]
    #[inline(always)]
    fn __after_step(&self, history: &mut Self::History, _eager: bool) {
        self.after_step(history);
    }

    /// Whether two histories are equal, or `None` if they cannot be compared. An exhaustive search
    /// needs an answer to prove anything of a machine that has a history.
    ///
    /// By default there is one for integers, `bool`, `char` and strings, and for tuples, arrays
    /// and standard containers of those. For a type of your own, return `Some(a == b)`.
    fn same_history(a: &Self::History, b: &Self::History) -> Option<bool> {
        crate::known::equal_if_plain(a, b)
    }

    /// As [`Journaled::has_journal`].
    #[doc(hidden)]
    fn __has_journal(&self) -> bool {
        false
    }

    /// As [`Journaled::copy_from`].
    #[doc(hidden)]
    fn __copy_from(&mut self, source: &Self, _is_original: bool) {
        *self = source.clone();
    }

    /// Sets the field of this name to `None`, if it is an `Option`, and says whether it did.
    #[doc(hidden)]
    fn __clear_option(&mut self, _field: &str) -> bool {
        false
    }
}

impl<T: State> Journaled for T {
    fn has_journal(&self) -> bool {
        self.__has_journal()
    }

    fn copy_from(&mut self, source: &Self, is_original: bool) {
        self.__copy_from(source, is_original);
    }
}

/// A state that can take steps. `#[machine]` on an impl block implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no step",
    label = "no `#[machine]` impl block for this type",
    note = "put `#[machine]` on an impl block, and `#[step]` on one of its methods"
)]
pub trait Machine: State {
    /// What a step consumes: `()` for a machine that runs by itself.
    type Input: Clone + Debug;

    /// Whether a step may draw from its [`Choices`]. Drawing panics when this is false.
    const CHOOSES: bool = false;

    /// Whether [`halted`](Self::halted) can be true.
    const HALTS: bool = false;

    /// Takes one step.
    fn step(&mut self, input: Self::Input, choices: &mut Choices);

    /// Whether the machine has finished.
    #[inline(always)]
    fn halted(&self) -> bool {
        false
    }

    /// Whether a step with this input may draw.
    #[doc(hidden)]
    #[inline(always)]
    fn __chooses_on(_input: &Self::Input) -> bool {
        Self::CHOOSES
    }
}

/// A state that can serve as a specification's, because it can be compared.
///
/// `#[machine]` on a struct implements it when every field is `PartialEq` and `Debug`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared as a specification",
    note = "put `#[machine]` on the struct; each of its fields needs `PartialEq` and `Debug`"
)]
pub trait Observable: Debug {
    /// The names of the `#[internal]` fields.
    #[doc(hidden)]
    const INTERNAL: &'static [&'static str] = &[];

    /// Whether [`looks_like`](Self::looks_like) is known to compare field by field, so that a map
    /// may do the same in its place.
    #[doc(hidden)]
    const BY_FIELDS: bool = false;

    /// Whether it does so through the type's `==`, as for an enum, which may be its author's own.
    #[doc(hidden)]
    const BY_EQ: bool = false;

    /// Whether the two states are equal in every field that is not `#[internal]`.
    fn looks_like(&self, other: &Self) -> bool;

    /// Whether the `#[internal]` fields are equal, if they can be compared.
    #[doc(hidden)]
    fn __same_internals(&self, _other: &Self) -> Option<bool> {
        None
    }

    /// The fields that [`looks_like`](Self::looks_like) tells apart. `""` is the whole state.
    #[doc(hidden)]
    fn unequal_fields(&self, other: &Self) -> Vec<&'static str> {
        if self.looks_like(other) { vec![] } else { vec![""] }
    }

    /// A field that [`unequal_fields`](Self::unequal_fields) named.
    #[doc(hidden)]
    fn field(&self, _name: &str) -> &dyn Debug
    where
        Self: Sized,
    {
        self
    }
}
