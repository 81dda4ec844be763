//! Planted bugs, which cost the correct machine nothing.

use std::fmt::Debug;
use std::hash::Hash;

/// Which bug a machine carries. Machines are generic over this, so that each is compiled twice:
/// once as [`Correct`], where every mutation site folds away, and once for all mutants.
pub trait Bugs: Copy + Debug + Eq + Hash + Send + Sync + 'static {
    /// Whether mutation `id` is switched on.
    fn has(self, id: u32) -> bool;
}

/// No bug.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Correct;

impl Bugs for Correct {
    #[inline(always)]
    fn has(self, _: u32) -> bool {
        false
    }
}

/// The one bug with this id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mutant(pub u32);

impl Bugs for Mutant {
    #[inline(always)]
    fn has(self, id: u32) -> bool {
        self.0 == id
    }
}

/// What a mutation does to a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Some program gets a wrong result or hangs.
    Functional,
    /// Results stay right, and some arrive late.
    Timing,
    /// Nothing changes.
    Equivalent,
}

impl Class {
    /// The class as tables and JSON spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Functional => "functional",
            Self::Timing => "timing",
            Self::Equivalent => "equivalent",
        }
    }
}

/// A row of a design's table of mutations.
#[derive(Clone, Copy, Debug)]
pub struct Mutation {
    pub id: u32,
    pub name: &'static str,
    pub class: Class,
}

/// Declares a design's table of mutations, `ALL`, and a constant for each id, so that a mutation's
/// site can say what it does: `bugs.has(ADD_OFF_BY_ONE)`.
#[macro_export]
macro_rules! mutations {
    ($($id:literal $constant:ident $class:ident $name:literal;)+) => {
        $(#[doc = $name] pub const $constant: u32 = $id;)+

        /// Every mutation, by id.
        pub const ALL: &[$crate::mutation::Mutation] = &[$(
            $crate::mutation::Mutation {
                id: $id,
                name: $name,
                class: $crate::mutation::Class::$class,
            }
        ),+];
    };
}
