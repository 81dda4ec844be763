//! How generated code builds and compares one field of a specification.
//!
//! A [`Slot`] carries the field's type, and method resolution does the rest: the inherent
//! methods, for fields that note their writes, win over those of [`PlainSlot`] and
//! [`OpaqueSlot`], which compare in full and are always right.

use std::marker::PhantomData;

use crate::store::View;
use crate::{Dict, Mem};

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

    /// Stands in a literal that is never built, to learn the type of its field.
    pub fn never(self) -> T {
        unreachable!("a shape is only type-checked")
    }

    /// Types the slots that `shape` mentions.
    #[inline(always)]
    pub fn shape(self, _shape: impl FnOnce() -> T) {}

    /// Types the slots that `shape` mentions, and hands `spec` on to be taken apart.
    #[inline(always)]
    pub fn open(self, spec: &mut T, _shape: impl FnOnce() -> T) -> &mut T {
        spec
    }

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

/// A field that is compared by what was written to it.
pub trait Noted {}

impl<T> Noted for Mem<T> {}
impl<K, V> Noted for Dict<K, V> {}
impl<T: Noted> Noted for Vec<T> {}
impl<T: Noted, const N: usize> Noted for [T; N] {}

impl<T: Noted> Slot<T> {
    pub fn build_place(self, view: &impl View<T>) -> T {
        view.build()
    }

    pub fn build_value(self, view: impl View<T>) -> T {
        view.build()
    }

    #[inline(always)]
    pub fn agrees_place(self, view: &impl View<T>, spec: &mut T) -> bool {
        view.agrees(spec)
    }

    #[inline(always)]
    pub fn agrees_value(self, view: impl View<T>, spec: &mut T) -> bool {
        view.agrees(spec)
    }
}

/// `==` on an array of integers calls `memcmp`, which costs more than a register file's worth of
/// comparisons made in line.
macro_rules! integer_arrays {
    ($($integer:ty),+) => {$(
        impl<const N: usize> Slot<[$integer; N]> {
            #[inline(always)]
            pub fn agrees_place(self, place: &[$integer; N], spec: &mut [$integer; N]) -> bool {
                if cfg!(debug_assertions) || size_of_val(place) > 256 {
                    return place == spec;
                }
                place.iter().zip(spec).fold(0, |differing, (ours, theirs)| differing | (ours ^ *theirs)) == 0
            }
        }
    )+};
}

integer_arrays!(u8, u16, u32, u64, usize, i8, i16, i32, i64);

/// A field that is compared with `==`.
pub trait PlainSlot<T>: Sized {
    #[inline(always)]
    fn build_place(self, place: &T) -> T
    where
        T: Clone,
    {
        place.clone()
    }

    #[inline(always)]
    fn build_value(self, value: T) -> T {
        value
    }

    #[inline(always)]
    fn agrees_place(self, place: &T, spec: &mut T) -> bool
    where
        T: PartialEq,
    {
        *place == *spec
    }

    #[inline(always)]
    fn agrees_value(self, value: T, spec: &mut T) -> bool
    where
        T: PartialEq,
    {
        value == *spec
    }
}

impl<T> PlainSlot<T> for Slot<T> {}

/// A field that can be compared element by element.
pub trait Sequence {
    type Element;

    fn elements(&mut self) -> &mut [Self::Element];
}

macro_rules! sequences {
    ($([$($generics:tt)*] $sequence:ty => $elements:expr;)+) => {$(
        impl<T, $($generics)*> Sequence for $sequence {
            type Element = T;

            #[inline(always)]
            fn elements(&mut self) -> &mut [T] {
                $elements(self)
            }
        }
    )+};
}

sequences! {
    [] Vec<T> => Vec::as_mut_slice;
    [] Box<[T]> => AsMut::as_mut;
    [const N: usize] [T; N] => <[T; N]>::as_mut_slice;
    [] Option<T> => Option::as_mut_slice;
    [] std::collections::VecDeque<T> => std::collections::VecDeque::make_contiguous;
    [] Mem<T> => Mem::cells_to_compare;
}

impl<T: Sequence> Slot<T> {
    #[inline(always)]
    pub fn is_sequence(self) -> bool {
        true
    }

    #[inline(always)]
    pub fn element(self) -> Slot<T::Element> {
        Slot::NEW
    }

    #[inline(always)]
    pub fn elements(self, spec: &mut T) -> &mut [T::Element] {
        spec.elements()
    }
}

/// A field whose elements are out of reach, such as a set. It is built, and then compared.
pub trait OpaqueSlot: Sized {
    #[inline(always)]
    fn is_sequence(self) -> bool {
        false
    }

    #[inline(always)]
    fn element(self) -> AnySlot {
        AnySlot
    }

    #[inline(always)]
    fn elements<T>(self, _spec: &mut T) -> &mut [AnySlot] {
        &mut []
    }
}

impl<T> OpaqueSlot for Slot<T> {}
impl OpaqueSlot for AnySlot {}

/// An element of an [`OpaqueSlot`]. It builds what it is given. Its comparisons must type-check,
/// and never run, since there are no elements to compare.
#[derive(Clone, Copy)]
pub struct AnySlot;

impl AnySlot {
    pub fn shape<T>(self, _shape: impl FnOnce() -> T) {}

    pub fn build_place<T: Clone>(self, place: &T) -> T {
        place.clone()
    }

    pub fn build_value<T>(self, value: T) -> T {
        value
    }

    pub fn open<T>(self, _spec: &mut Self, _shape: impl FnOnce() -> T) -> &mut T {
        unreachable!("an opaque field has no elements")
    }

    pub fn agrees_place<T>(self, _place: &T, _spec: &mut Self) -> bool {
        false
    }

    pub fn agrees_value<T>(self, _value: T, _spec: &mut Self) -> bool {
        false
    }

    pub fn agrees_exactly<T>(self, _value: T, _spec: &mut Self) -> bool {
        false
    }
}

/// Whether `items` and `spec` are equally long, and `agrees` holds of each pair.
#[inline(always)]
pub fn pairwise<I: IntoIterator, T>(
    items: I,
    spec: &mut [T],
    mut agrees: impl FnMut(I::Item, &mut T) -> bool,
) -> bool {
    let mut items = items.into_iter();
    for spec in spec {
        let Some(item) = items.next() else { return false };
        if !agrees(item, spec) {
            return false;
        }
    }
    items.next().is_none()
}
