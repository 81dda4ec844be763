//! Other attributes, all around ours.

use renamed::{machine, rank, refinement_map};

/// Has its derives on both sides.
#[derive(Clone)]
#[rustfmt::skip]
#[machine(crate = renamed)]
#[derive(Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// A documented field.
    #[cfg_attr(not(any()), history(depth = 1))]
    #[rustfmt::skip]
    pub count: u32,
    #[cfg(any())]
    #[history(depth = 1)]
    absent: NoSuchType,
    #[cfg(not(any()))]
    present: u32,
}

/// A documented block.
#[machine(crate = renamed)]
#[rustfmt::skip]
impl Core {
    #[cfg(any())]
    #[step]
    fn absent(&mut self, input: NoSuchType) {}

    /// A documented step.
    #[step]
    #[inline]
    #[cfg(not(any()))]
    pub fn present(&mut self) {
        self.count += 1;
    }

    #[cfg(any())]
    #[halted]
    fn done(&self) -> bool {
        true
    }
}

/// A documented map.
#[inline]
#[refinement_map(Same, crate = renamed)]
#[expect(unused_variables)]
#[must_use]
pub const fn same(core: &Core) -> Core {
    let unused = 0;
    Core {
        count: core.count,
        #[cfg(any())]
        absent: core.absent,
        #[cfg(not(any()))]
        present: core.present,
    }
}

#[refinement_map(Absent, crate = renamed)]
#[cfg(any())]
fn absent(core: &NoSuchType) -> Core {}

/// A documented rank.
#[rank(Same, crate = renamed)]
#[must_use]
pub const fn never(_: &Core) -> bool {
    false
}

#[test]
fn the_struct_keeps_its_fields_and_derives() {
    assert_eq!(Core { count: 0, present: 0 }, Core::default());
    assert_eq!(same(&Core { count: 1, present: 2 }), Core { count: 1, present: 2 });
    assert_eq!(renamed::Check::new(Same, Core::default()).steps(3).assert().matches(), 3);
}
