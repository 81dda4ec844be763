//! The types that a generated field may have.

use std::fmt::{self, Display};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;

pub struct Dice(pub ChaCha8Rng);

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> &'a T {
        &options[self.below(options.len())]
    }
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Byte,
    Text,
    Mem,
    Dict,
    Set,
    /// Has a `clone` of its own beside the trait's.
    Worn,
    /// Its `Clone` gives another value.
    Copied,
    /// Its `==` is stricter than that of its field.
    Bits,
    Vec(Box<Type>),
    Array(Box<Type>),
    Option(Box<Type>),
    Deque(Box<Type>),
    /// A struct whose `==` is derived.
    Two(Box<[Type; 2]>),
    /// An enum whose `==` is derived.
    Maybe(Box<Type>),
    /// A struct whose `==` leaves a field out.
    Loose(Box<Type>),
    /// Has a `map` and a `collect` of its own.
    Latch(Box<Type>),
}

impl Type {
    pub fn random(dice: &mut Dice, depth: usize) -> Self {
        use Type::{Bits, Byte, Copied, Dict, Mem, Set, Text, Worn};

        if depth == 0 || dice.below(5) == 0 {
            let leaves =
                [Byte, Byte, Byte, Mem, Mem, Mem, Dict, Dict, Text, Set, Worn, Copied, Bits];
            return dice.pick(&leaves).clone();
        }
        let inner = Box::new(Self::random(dice, depth - 1));
        match dice.below(14) {
            0..=3 => Self::Vec(inner),
            4 | 5 => Self::Array(inner),
            6 | 7 => Self::Option(inner),
            8 => Self::Deque(inner),
            9 | 10 => Self::Two([*inner, Self::random(dice, depth - 1)].into()),
            11 => Self::Maybe(inner),
            12 => Self::Latch(inner),
            // A literal that holds a memory is compared field by field: the book lists that limit.
            _ => Self::Loose(dice.pick(&[Byte, Text, Bits, Self::Vec(Byte.into())]).clone().into()),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Byte => write!(f, "u8"),
            Self::Text => write!(f, "String"),
            Self::Mem => write!(f, "Mem<u8>"),
            Self::Dict => write!(f, "Dict<Key, u8>"),
            Self::Set => write!(f, "BTreeSet<u8>"),
            Self::Worn => write!(f, "Worn"),
            Self::Copied => write!(f, "Copied"),
            Self::Bits => write!(f, "Bits"),
            Self::Vec(inner) => write!(f, "Vec<{inner}>"),
            Self::Array(inner) => write!(f, "[{inner}; 2]"),
            Self::Option(inner) => write!(f, "Option<{inner}>"),
            Self::Deque(inner) => write!(f, "VecDeque<{inner}>"),
            Self::Two(parts) => write!(f, "Two<{}, {}>", parts[0], parts[1]),
            Self::Maybe(inner) => write!(f, "Maybe<{inner}>"),
            Self::Loose(inner) => write!(f, "Loose<{inner}>"),
            Self::Latch(inner) => write!(f, "Latch<{inner}>"),
        }
    }
}
