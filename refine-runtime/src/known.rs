//! Uses what a type happens to offer, where the released bounds do not ask for it.
//!
//! Generated code calls, say, `Known::<T>::equal`. The inherent function wins where `T` is known
//! to be `PartialEq`, and elsewhere the one of [`Unknown`] answers that it cannot tell.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::rc::Rc;

use crate::store::Journaled;
use crate::store::inspect::{self, Whole};
use crate::{Choices, Draw};

/// What is known of `T` at the place where it is named.
pub struct Known<T: ?Sized>(PhantomData<T>);

impl<T: PartialEq> Known<T> {
    pub fn equal(a: &T, b: &T) -> Option<bool> {
        Some(a == b)
    }
}

impl<T: Internals> Known<T> {
    pub fn equal_internals(a: &T, b: &T) -> Option<bool> {
        Some(a.same_internals(b))
    }
}

impl<T: Journaled> Known<T> {
    pub fn has_journal(value: &T) -> bool {
        value.has_journal()
    }

    pub fn copy_by_journal(value: &mut T, source: &T, is_original: bool) -> bool {
        value.copy_from(source, is_original);
        true
    }
}

impl<T: Clone> Known<T> {
    pub fn copy_whole(value: &mut T, source: &T) -> bool {
        *value = source.clone();
        true
    }
}

impl<T: Draw> Known<T> {
    pub fn source(value: &T) -> Option<String> {
        Some(T::source(value))
    }

    pub fn draw(choices: &mut Choices) -> Option<T> {
        Some(T::draw(choices))
    }
}

impl<C: Send + Sync, History: Send + Sync, Spec: Send + Sync, Input: Send>
    Known<(C, History, Spec, Input)>
{
    pub fn divide<Job: Divisible<C, History, Spec, Input>>(job: Job) -> Job::Output {
        job.run_on_threads()
    }
}

impl<T> Known<Option<T>> {
    pub fn clear(option: &mut Option<T>) -> bool {
        *option = None;
        true
    }
}

/// The answers for every other type.
pub trait Unknown<T: ?Sized> {
    fn equal(_: &T, _: &T) -> Option<bool> {
        None
    }

    fn equal_internals(_: &T, _: &T) -> Option<bool> {
        None
    }

    fn has_journal(_: &T) -> bool {
        false
    }

    fn copy_by_journal(_: &mut T, _: &T, _: bool) -> bool {
        false
    }

    fn copy_whole(_: &mut T, _: &T) -> bool {
        false
    }

    fn source(_: &T) -> Option<String> {
        None
    }

    fn draw(_: &mut Choices) -> Option<T>
    where
        T: Sized,
    {
        None
    }

    fn clear(_: &mut T) -> bool {
        false
    }
}

impl<T: ?Sized> Unknown<T> for Known<T> {}

/// The answer for machines that may have to stay on their thread.
pub trait Undivided<C, History, Spec, Input> {
    fn divide<Job: Divisible<C, History, Spec, Input>>(job: Job) -> Job::Output {
        job.run_here()
    }
}

impl<C, History, Spec, Input> Undivided<C, History, Spec, Input>
    for Known<(C, History, Spec, Input)>
{
}

/// Work that threads can share, if these types of a check allow it.
pub trait Divisible<C, History, Spec, Input> {
    type Output;

    fn run_here(self) -> Self::Output;

    fn run_on_threads(self) -> Self::Output
    where
        C: Send + Sync,
        History: Send + Sync,
        Spec: Send + Sync,
        Input: Send;
}

/// A struct whose `#[internal]` fields are all `PartialEq`.
pub trait Internals {
    fn same_internals(&self, other: &Self) -> bool;
}

/// `PartialEq`, as a bound on a field. `FIELD` keeps apart the bounds of two fields whose types
/// differ only in lifetimes, which would be ambiguous.
pub trait Equatable<const FIELD: usize> {
    fn equates(&self, other: &Self) -> bool;
}

impl<T: PartialEq, const FIELD: usize> Equatable<FIELD> for T {
    fn equates(&self, other: &Self) -> bool {
        self == other
    }
}

/// `a == b` without the bound, for a type that is made only of those which print exactly what
/// their `==` compares. Such a type is known by its name, since any other has a crate in its path.
pub(crate) fn equal_if_plain<T: Debug>(a: &T, b: &T) -> Option<bool> {
    const SCALARS: &str = "bool char str u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";
    const HOLDERS: &str = "Option Result Box Rc Arc String Vec VecDeque BTreeMap BTreeSet Mem Dict";
    const CRATES: &str = "core alloc std refine_runtime";
    let is_among = |word: &str, list: &str| list.split(' ').any(|known| known == word);
    let is_plain = |path: &str| match (path.split_once("::"), path.rsplit_once("::")) {
        (Some((home, _)), Some((_, name))) => is_among(home, CRATES) && is_among(name, HOLDERS),
        _ => path.bytes().all(|byte| byte.is_ascii_digit()) || is_among(path, SCALARS),
    };
    let mut paths =
        std::any::type_name::<T>().split(['<', '>', '(', ')', '[', ']', ',', ';', '&', ' ']);
    paths
        .all(is_plain)
        .then(|| inspect::show(a, Rc::new(Whole)) == inspect::show(b, Rc::new(Whole)))
}
