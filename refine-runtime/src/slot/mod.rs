//! How generated code builds and compares one field of a specification.
//!
//! A [`Slot`] carries the field's type, and method resolution does the rest. It tries inherent
//! methods first, then those of traits that take `self`, then those that take `&self`. The last
//! kind compare in full, and are always right.

mod any;
mod compare;
mod list;
mod sequence;

use std::marker::PhantomData;

pub use any::OpaqueSlot;
pub use compare::{ClonedPlace, OtherType, PlainSlot};
pub use list::ListSlot;
pub use sequence::{Cursor, pairwise};

/// The type of a field, or of an element of one.
pub struct Slot<T>(PhantomData<fn(T) -> T>);

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slot<T> {}

impl<T> Slot<T> {
    pub const NEW: Self = Self(PhantomData);

    #[inline(always)]
    pub fn of(_place: &T) -> Self {
        Self::NEW
    }

    /// A slot for one of the fields of a literal, which [`shape`](Self::shape) then types.
    #[inline(always)]
    pub fn field<F>(self) -> Slot<F> {
        Slot::NEW
    }

    /// Stands in a literal that is never built, to learn the type of its field.
    pub fn never(self) -> T {
        unreachable!("a shape is only type-checked")
    }

    /// Types the slots that `shape` mentions.
    #[inline(always)]
    pub fn shape(self, _shape: impl FnOnce() -> T) {}

    /// What passes through the token has no type if the slot has none. So when a field's name is
    /// wrong, using the name a second time raises no second error.
    #[inline(always)]
    pub fn known(self) -> <T as Known>::Token
    where
        T: Known,
    {
        T::TOKEN
    }

    #[inline(always)]
    pub fn exactly(self, value: T) -> T {
        value
    }

    #[inline(always)]
    pub fn agrees_exactly(self, value: T, spec: &mut T) -> bool
    where
        T: PartialEq,
    {
        value == *spec
    }
}

/// Every type, once it is known.
pub trait Known {
    type Token;
    const TOKEN: Self::Token;
}

impl<T> Known for T {
    type Token = Token;
    const TOKEN: Token = Token;
}

pub struct Token;

impl Token {
    #[inline(always)]
    pub fn pass<T>(self, value: T) -> T {
        value
    }
}
