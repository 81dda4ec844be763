//! The types that a range of choices may have.

/// The integer types of up to 64 bits. The trait is sealed.
pub trait Integer: Copy {
    #[doc(hidden)]
    const LIMITS: (i128, i128);

    #[doc(hidden)]
    fn widen(self) -> i128;

    #[doc(hidden)]
    fn narrow(wide: i128) -> Self;
}

macro_rules! integers {
    ($($integer:ty),+) => {$(
        impl Integer for $integer {
            const LIMITS: (i128, i128) = (Self::MIN as i128, Self::MAX as i128);

            #[inline]
            fn widen(self) -> i128 {
                self as i128
            }

            #[inline]
            fn narrow(wide: i128) -> Self {
                wide as Self
            }
        }
    )+};
}

integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
