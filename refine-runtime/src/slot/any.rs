//! The parts of a specification that are never compared in place.

use super::compare::Given;
use super::{Slot, Token};

impl<T: PartialEq> Slot<T> {
    #[inline(always)]
    pub fn compared(self) -> Self {
        self
    }
}

/// What a slot gives when it has no better method of the same name.
pub trait OpaqueSlot<T>: Sized {
    /// An element that is out of reach, as in a set. The field is built, and then compared.
    #[inline(always)]
    fn element<E>(self) -> AnySlot<E> {
        AnySlot(Slot::NEW)
    }

    #[inline(always)]
    fn collected_element<E>(self) -> AnySlot<E> {
        AnySlot(Slot::NEW)
    }

    /// A field with no `==`: it is `#[internal]`, or a generic map's bounds do not say.
    #[inline(always)]
    fn compared(self) -> AnySlot<T> {
        AnySlot(Slot::NEW)
    }
}

impl<T> OpaqueSlot<T> for Slot<T> {}
impl<T> OpaqueSlot<T> for AnySlot<T> {}

/// A slot whose type may still be open, so that nothing can be chosen by it. It builds what it is
/// given. Its comparisons must type-check, and never run.
pub struct AnySlot<T>(Slot<T>);

impl<T> Clone for AnySlot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for AnySlot<T> {}

impl<T> AnySlot<T> {
    pub fn field<F>(self) -> AnySlot<F> {
        AnySlot(Slot::NEW)
    }

    pub fn never(self) -> T {
        self.0.never()
    }

    pub fn shape(self, _shape: impl FnOnce() -> T) {}

    pub fn known(self) -> Token {
        Token
    }

    pub fn exactly(self, value: T) -> T {
        value
    }

    pub fn value(self, value: T) -> Given<T, T> {
        Given::new(value)
    }

    pub fn place(self, place: &T) -> Given<&T, &T> {
        Given::new(place)
    }

    pub fn vet<V>(self, value: V) -> V {
        value
    }

    pub fn build_place(self, place: &T) -> T
    where
        T: Clone,
    {
        place.clone()
    }

    pub fn build_value(self, value: T) -> T {
        value
    }

    #[inline(always)]
    pub fn is_reachable(self) -> bool {
        false
    }

    pub fn all_in<S>(self, _sequence: &mut S) -> &mut [T] {
        only_type_checked()
    }

    pub fn agrees_place(self, _place: &T, _spec: &mut T) -> bool {
        only_type_checked()
    }

    pub fn agrees_value(self, _value: T, _spec: &mut T) -> bool {
        only_type_checked()
    }

    pub fn agrees_exactly(self, _value: T, _spec: &mut T) -> bool {
        only_type_checked()
    }
}

fn only_type_checked() -> ! {
    unreachable!("this part of a specification is not compared in place")
}
