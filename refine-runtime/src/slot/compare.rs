//! What may stand for a field, and how the two are compared.
//!
//! An expression goes through `value` or `place`, then `typed` and `vet`, and last `build_*` or
//! `agrees_*`. A wrong type fails in a part that building and comparing share, so it is reported once.

use std::marker::PhantomData;

use super::Slot;
use crate::store::View;
use crate::{Dict, Mem};

/// A field for which a view of another type may stand.
pub trait Container {}

impl<T> Container for Mem<T> {}
impl<K, V> Container for Dict<K, V> {}
impl<T> Container for Vec<T> {}
impl<T, const N: usize> Container for [T; N] {}
impl<T: Noted> Container for Option<T> {}

impl<T: Container> Slot<T> {
    #[inline(always)]
    pub fn value<V>(self, value: V) -> Given<T, V> {
        Given::new(value)
    }

    #[inline(always)]
    pub fn place<V: ?Sized>(self, place: &V) -> Given<&T, &V> {
        Given::new(place)
    }
}

/// A `V` given for a `T`. If `V` is still open, as after `.into()`, calling `typed` makes it `T`.
pub struct Given<T, V>(V, PhantomData<T>);

impl<T, V> Given<T, V> {
    #[inline(always)]
    pub(super) fn new(value: V) -> Self {
        Self(value, PhantomData)
    }
}

impl<T> Given<T, T> {
    #[inline(always)]
    pub fn typed(self) -> T {
        self.0
    }
}

pub trait OtherType<V> {
    fn typed(self) -> V;
}

impl<T, V> OtherType<V> for Given<T, V> {
    #[inline(always)]
    fn typed(self) -> V {
        self.0
    }
}

/// Resolves as `clone` does, through references, and borrows what that would have copied.
pub trait ClonedPlace {
    #[inline(always)]
    fn cloned_place(&self) -> &Self {
        self
    }
}

impl<T: Clone> ClonedPlace for T {}

/// A field that is compared by what was written to it.
pub trait Noted {}

impl<T> Noted for Mem<T> {}
impl<K, V> Noted for Dict<K, V> {}
impl<T: Noted> Noted for Vec<T> {}
impl<T: Noted, const N: usize> Noted for [T; N] {}
impl<T: Noted> Noted for Option<T> {}

#[diagnostic::do_not_recommend]
impl<T, V: View<T>> View<Option<T>> for Option<V> {
    fn build(&self) -> Option<T> {
        self.as_ref().map(V::build)
    }

    #[inline]
    fn agrees(&self, spec: &mut Option<T>) -> bool {
        match (self, spec) {
            (Some(view), Some(spec)) => view.agrees(spec),
            (view, spec) => view.is_none() && spec.is_none(),
        }
    }
}

impl<T: Noted> Slot<T> {
    #[inline(always)]
    pub fn vet(self, view: impl View<T>) -> impl View<T> {
        view
    }

    pub fn build_place(self, view: impl View<T>) -> T {
        view.build()
    }

    pub fn build_value(self, view: impl View<T>) -> T {
        view.build()
    }

    #[inline(always)]
    pub fn agrees_place(self, view: impl View<T>, spec: &mut T) -> bool {
        view.agrees(spec)
    }

    #[inline(always)]
    pub fn agrees_value(self, view: impl View<T>, spec: &mut T) -> bool {
        view.agrees(spec)
    }
}

/// A field that is compared with `==`.
pub trait PlainSlot<T> {
    #[inline(always)]
    fn value(&self, value: T) -> Given<T, T> {
        Given::new(value)
    }

    #[inline(always)]
    fn place<'a>(&self, place: &'a T) -> Given<&'a T, &'a T> {
        Given::new(place)
    }

    #[inline(always)]
    fn vet<V>(&self, value: V) -> V {
        value
    }

    #[inline(always)]
    fn build_place(&self, place: &T) -> T
    where
        T: Clone,
    {
        place.clone()
    }

    #[inline(always)]
    fn build_value(&self, value: T) -> T {
        value
    }

    #[inline(always)]
    fn agrees_place(&self, place: &T, spec: &mut T) -> bool
    where
        T: PartialEq,
    {
        *place == *spec
    }

    #[inline(always)]
    fn agrees_value(&self, value: T, spec: &mut T) -> bool
    where
        T: PartialEq,
    {
        value == *spec
    }
}

impl<T> PlainSlot<T> for Slot<T> {}
