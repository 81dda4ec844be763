//! Fields that are compared element by element.

use std::collections::VecDeque;

use super::Slot;
use crate::Mem;

/// A field whose elements can be reached in order.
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
    [] VecDeque<T> => VecDeque::make_contiguous;
    [] Mem<T> => Mem::cells_to_compare;
}

/// A sequence that `collect` fills with its elements. An `Option` is not one.
pub trait Collected: Sequence {}

impl<T> Collected for Vec<T> {}
impl<T> Collected for Box<[T]> {}
impl<T> Collected for VecDeque<T> {}
impl<T> Collected for Mem<T> {}

impl<T: Sequence> Slot<T> {
    #[inline(always)]
    pub fn element(self) -> Slot<T::Element> {
        Slot::NEW
    }
}

impl<T: Collected> Slot<T> {
    #[inline(always)]
    pub fn collected_element(self) -> Slot<T::Element> {
        Slot::NEW
    }
}

/// These are called on the slot of an element.
impl<T> Slot<T> {
    #[inline(always)]
    pub fn is_reachable(self) -> bool {
        true
    }

    #[inline(always)]
    pub fn all_in(self, sequence: &mut impl Sequence<Element = T>) -> &mut [T] {
        sequence.elements()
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

/// [`pairwise`] for a source that offers a `map` and no iterator. `None` after a difference.
pub struct Cursor<'a, T>(Option<std::slice::IterMut<'a, T>>);

impl<'a, T> Cursor<'a, T> {
    #[inline(always)]
    pub fn new(spec: &'a mut [T]) -> Self {
        Self(Some(spec.iter_mut()))
    }

    #[inline(always)]
    pub fn visit(&mut self, agrees: impl FnOnce(&mut T) -> bool) {
        if !self.0.as_mut().and_then(Iterator::next).is_some_and(agrees) {
            self.0 = None;
        }
    }

    #[inline(always)]
    pub fn all_agreed(self) -> bool {
        self.0.is_some_and(|rest| rest.len() == 0)
    }
}
