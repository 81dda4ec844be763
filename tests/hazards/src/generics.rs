//! Lifetimes, const generics, defaults and where clauses together, and raw identifiers.

use std::fmt::Debug;

use renamed::{machine, rank, refinement_map, Mem};

/// Copies a word of its source in each step.
#[machine(crate = renamed)]
#[derive(Clone, Debug)]
pub struct Spec<'a, 'b: 'a, T = u8>
where
    T: Copy,
{
    source: &'a [T],
    label: &'b [T],
    r#type: Mem<T>,
    r#loop: usize,
}

#[machine(crate = renamed)]
impl<T: Copy> Spec<'_, '_, T> {
    #[step]
    fn r#move(&mut self) {
        self.r#type[self.r#loop] = self.source[self.r#loop];
        self.r#loop += 1;
    }
}

/// Does the same, and commits `LAG` steps late.
#[machine(crate = renamed)]
#[derive(Clone, Debug)]
pub struct Pipe<'a, T: Copy = u8, const LAG: usize = 2>
where
    Self: Sized,
{
    source: &'a [T],
    #[history(depth = LAG)]
    r#type: Mem<T>,
    #[history(depth = LAG, when = Self::RECORDS && self.r#loop < usize::MAX)]
    r#loop: usize,
    #[history(depth = 1)]
    recent: [Option<T>; LAG],
}

#[machine(crate = renamed)]
impl<T, const LAG: usize> Pipe<'_, T, LAG>
where
    T: Copy,
{
    const RECORDS: bool = true;

    #[step]
    fn r#move(&mut self) {
        self.r#type[self.r#loop] = self.source[self.r#loop];
        self.recent[0] = Some(self.source[self.r#loop]);
        self.r#loop += 1;
    }
}

#[refinement_map(Late, max_skip = LAG, crate = renamed)]
pub fn late<'a, T, const LAG: usize>(r#in: &Pipe<'a, T, LAG>) -> Spec<'a, 'a, T>
where
    T: Copy + Debug + PartialEq,
{
    Spec {
        source: r#in.source,
        label: &[],
        r#type: past!(r#in.r#type, LAG),
        r#loop: past!(r#in.r#loop, LAG),
    }
}

#[rank(Late, crate = renamed)]
fn r#yield<T: Copy, const LAG: usize>(pipe: &Pipe<'_, T, LAG>) -> usize {
    LAG.saturating_sub(pipe.r#loop)
}

#[test]
fn generic_machines_are_checked() {
    let source = ['a', 'b', 'c', 'd', 'e'];
    let pipe = Pipe { source: &source, r#type: Mem::new(5), r#loop: 0, recent: [None; 3] };
    let report = renamed::Check::new(Late, pipe).steps(5).assert();
    assert_eq!((report.stutters(), report.matches()), (3, 2));
}
