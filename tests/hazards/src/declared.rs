//! Items that come from `macro_rules!`, that live in a function, or that have private parts.

use renamed::{machine, rank, refinement_map};

macro_rules! counter {
    ($vis:vis $name:ident, $map:ident, $field:ident: $ty:ty, $depth:expr, $back:expr, $borrow:ty) => {
        /// Counts.
        #[machine(crate = $crate::facade::refine)]
        #[derive(Clone, Debug, Default)]
        $vis struct $name {
            #[history(depth = $depth, when = self.$field < 100)]
            $field: $ty,
        }

        #[machine(crate = $crate::facade::refine)]
        impl $name {
            #[step]
            fn tick(&mut self) {
                self.$field += $back * 2 - 3;
            }
        }

        #[refinement_map($map, crate = $crate::facade::refine)]
        $vis fn map(state: $borrow) -> $name {
            $name { $field: past!(state.$field, $back * 2) }
        }

        #[rank($map, crate = $crate::facade::refine)]
        fn rank(state: $borrow) -> $ty {
            <$ty>::saturating_sub(4, state.$field)
        }
    };
}

counter!(pub Counter, Late, count: u16, 2 + 2, 1 + 1, &Counter);

#[derive(Clone, Debug, Default, PartialEq)]
struct Private(u8);

/// Is public, and its fields' types are not.
#[machine(crate = renamed)]
#[derive(Clone, Debug, Default)]
pub struct Public(#[history(depth = 1)] Private, #[history(nested)] Counter);

#[test]
fn expressions_from_a_macro_keep_their_precedence() {
    let report = renamed::Check::new(Late, Counter::default()).steps(10).assert();
    assert_eq!((report.stutters(), report.matches()), (4, 6));
}

#[test]
fn machines_may_be_declared_in_a_function() {
    #[machine(crate = renamed)]
    #[derive(Clone, Debug, PartialEq)]
    enum Light {
        Off,
        On { level: u8 },
    }

    #[machine(crate = renamed)]
    impl Light {
        #[step]
        fn toggle(&mut self) {
            *self = if *self == Self::Off { Self::On { level: 1 } } else { Self::Off };
        }
    }

    #[machine(crate = renamed)]
    #[derive(Clone, Debug)]
    struct Switch(u8);

    #[machine(crate = renamed)]
    impl Switch {
        #[step]
        fn flip(&mut self) {
            self.0 += 1;
        }
    }

    #[refinement_map(Lit, max_stutter = 0, crate = renamed)]
    fn lit(Switch(flips): &Switch) -> Light {
        match flips % 2 {
            0 => Light::Off,
            _ => Light::On { level: 1 + flips / 5 },
        }
    }

    assert_eq!(renamed::Check::new(Lit, Switch(0)).run().unwrap_err().step(), 5);
}
