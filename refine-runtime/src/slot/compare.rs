//! What may stand for a field, and how the two are compared.
//!
//! An expression goes through `value` or `place`, then `typed` and `vet`, and last `build_*` or
//! `agrees_*`. A wrong type fails in a part that building and comparing share, so it is reported once.

use std::marker::PhantomData;

use super::Slot;
use super::sequence::Sequence;
use crate::store::View;
use crate::{Dict, Mem, Overlay, Window};

/// A field for which a view of another type may stand.
pub trait Container {}

impl<T> Container for Mem<T> {}
impl<K, V> Container for Dict<K, V> {}
impl<T> Container for Vec<T> {}
impl<T, const N: usize> Container for [T; N] {}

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

/// A `Vec` or an array of plain values. It notes no writes, so it is compared in full.
pub trait ListSlot<L: Sequence>: Sized {
    #[inline(always)]
    fn vet(self, cells: impl Cells<L>) -> impl Cells<L> {
        cells
    }

    fn build_place(self, cells: impl Cells<L>) -> L {
        cells.to_list()
    }

    fn build_value(self, cells: impl Cells<L>) -> L {
        cells.to_list()
    }

    #[inline(always)]
    fn agrees_place(self, cells: impl Cells<L>, spec: &mut L) -> bool
    where
        L::Element: PartialEq,
    {
        cells.equals(spec)
    }

    #[inline(always)]
    fn agrees_value(self, cells: impl Cells<L>, spec: &mut L) -> bool
    where
        L::Element: PartialEq,
    {
        cells.equals(spec)
    }
}

/// What may stand for the `Vec` or array `L`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand for a `{L}`",
    label = "the specification's field is a `{L}`",
    note = "give a value of that type, or a `Mem` of its elements, or a `window` of one"
)]
pub trait Cells<L: Sequence> {
    fn to_list(&self) -> L;

    fn equals(&self, list: &L) -> bool
    where
        L::Element: PartialEq;
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty;)+) => {$(
        impl<T, $($generics)*> ListSlot<$list> for Slot<$list> {}

        lists!(@cells [$($generics)*] $list, $list, [] |this, list| this.clone(), this == list);
        lists!(@cells [$($generics)*] $list, &V, [V: Cells<$list>,] |this, list|
            (*this).to_list(), (*this).equals(list));
        lists!(@cells [$($generics)*] $list, Mem<T>, [] |this, list|
            fitted(this.iter()), this.as_slice() == &list[..]);
        lists!(@cells [$($generics)*] $list, Window<'_, T>, [] |this, list|
            fitted(this.iter()), this.iter().eq(list));
        lists!(@cells [$($generics)*] $list, Overlay<'_, T, I>,
            [I: Iterator<Item = (usize, T)> + Clone,] |this, list|
            this.to_mem().to_list(), this.to_mem().equals(list));
    )+};
    (@cells [$($generics:tt)*] $list:ty, $cells:ty, [$($more:tt)*]
        |$this:ident, $other:ident| $to_list:expr, $equals:expr) => {
        #[diagnostic::do_not_recommend]
        impl<T: Clone, $($more)* $($generics)*> Cells<$list> for $cells {
            fn to_list(&self) -> $list {
                let $this = self;
                $to_list
            }

            #[inline(always)]
            fn equals(&self, $other: &$list) -> bool
            where
                <$list as Sequence>::Element: PartialEq,
            {
                let $this = self;
                $equals
            }
        }
    };
}

lists! {
    [] Vec<T>;
    [const N: usize] [T; N];
}

fn fitted<'a, T: Clone + 'a, L: TryFrom<Vec<T>>>(cells: impl ExactSizeIterator<Item = &'a T>) -> L {
    let (len, name) = (cells.len(), std::any::type_name::<L>());
    let list = Vec::from_iter(cells.cloned()).try_into();
    list.unwrap_or_else(|_| panic!("the map gives {len} cells for a `{name}`"))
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
