//! The types of fields, each seen as 64-bit words.

use std::fmt::Debug;

use refine_runtime::{Choices, Mem};
use ruint::Uint;

/// Draws a value of more than 128 bits, as [`Choices::bits`] draws a narrower one.
pub fn draw_wide<const BITS: usize, const LIMBS: usize>(
    choices: &mut Choices,
) -> Uint<BITS, LIMBS> {
    Value::from_limbs(&choices.wide_bits(BITS))
}

/// The type of one signal.
pub trait Value: Copy + Debug {
    const ZERO: Self;
    const LIMBS: usize;

    fn limb(&self, at: usize) -> u64;

    fn set_limb(&mut self, at: usize, value: u64);

    #[inline(always)]
    fn from_limbs(limbs: &[u64]) -> Self {
        let mut value = Self::ZERO;
        limbs.iter().enumerate().for_each(|(at, &limb)| value.set_limb(at, limb));
        value
    }
}

impl Value for bool {
    const ZERO: Self = false;
    const LIMBS: usize = 1;

    #[inline(always)]
    fn limb(&self, _: usize) -> u64 {
        u64::from(*self)
    }

    #[inline(always)]
    fn set_limb(&mut self, _: usize, value: u64) {
        *self = value != 0;
    }
}

macro_rules! integers {
    ($($integer:ty),+) => {$(
        impl Value for $integer {
            const ZERO: Self = 0;
            const LIMBS: usize = Self::BITS.div_ceil(64) as usize;

            #[inline(always)]
            fn limb(&self, at: usize) -> u64 {
                (*self >> (64 * at)) as u64
            }

            #[inline(always)]
            fn set_limb(&mut self, at: usize, value: u64) {
                *self = *self & !((u64::MAX as Self) << (64 * at)) | (value as Self) << (64 * at);
            }
        }
    )+};
}

integers!(u8, u16, u32, u64, u128);

impl<const BITS: usize, const LIMBS: usize> Value for Uint<BITS, LIMBS> {
    const ZERO: Self = Self::ZERO;
    const LIMBS: usize = LIMBS;

    #[inline(always)]
    fn limb(&self, at: usize) -> u64 {
        self.as_limbs()[at]
    }

    #[inline]
    fn set_limb(&mut self, at: usize, value: u64) {
        let mut limbs = self.into_limbs();
        limbs[at] = value;
        *self = Self::from_limbs(limbs);
    }
}

/// A field. Its words are numbered through its elements. Past the last they are 0, and are not set.
pub trait Variable: Debug {
    fn word(&self, at: usize) -> u64;

    fn set_word(&mut self, at: usize, value: u64);
}

impl<T: Value> Variable for T {
    fn word(&self, at: usize) -> u64 {
        self.limb(at)
    }

    fn set_word(&mut self, at: usize, value: u64) {
        self.set_limb(at, value);
    }
}

macro_rules! lists {
    ($([$($parameters:tt)*] $list:ty),+) => {$(
        impl<T: Value, $($parameters)*> Variable for $list {
            fn word(&self, at: usize) -> u64 {
                self.get(at / T::LIMBS).map_or(0, |element| element.limb(at % T::LIMBS))
            }

            fn set_word(&mut self, at: usize, value: u64) {
                self.get_mut(at / T::LIMBS).into_iter().for_each(|element| element.set_limb(at % T::LIMBS, value));
            }
        }
    )+};
}

lists!([const N: usize] [T; N], [] Mem<T>);

#[inline(always)]
pub fn read<T: Value>(memory: &Mem<T>, address: u64, limb: usize) -> u64 {
    usize::try_from(address)
        .ok()
        .and_then(|index| memory.get(index))
        .map_or(0, |cell| cell.limb(limb))
}

/// Each word of the cell comes with the bits of it that are written.
#[inline(always)]
pub fn write<T: Value, const LIMBS: usize>(
    memory: &mut Mem<T>,
    (address, limbs): &(u64, [(u64, u64); LIMBS]),
) {
    if let Some(cell) = usize::try_from(*address).ok().and_then(|index| memory.get_mut(index)) {
        for (at, (data, enables)) in limbs.iter().enumerate() {
            cell.set_limb(at, cell.limb(at) & !enables | data & enables);
        }
    }
}
