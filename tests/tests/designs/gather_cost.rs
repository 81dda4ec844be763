//! A step through `gather` compares about the cells written, whatever the table's size.

use refine_runtime::{Check, Mem, machine, refinement_map};
use std::cell::Cell;

thread_local!(static COMPARED: Cell<u64> = const { Cell::new(0) });
#[derive(Clone, Copy, Debug, Default)]
struct Block(u32);
impl PartialEq for Block {
    fn eq(&self, other: &Self) -> bool {
        COMPARED.set(COMPARED.get() + 1);
        self.0 == other.0
    }
}

#[machine]
#[derive(Clone, Debug)]
struct Disk {
    blocks: Mem<Block>,
    writes: usize,
}
#[machine]
impl Disk {
    #[step]
    fn write(&mut self) {
        self.blocks[self.writes % 16].0 += 1;
        self.writes += 1
    }
}

#[machine]
#[derive(Clone, Debug)]
struct Flash {
    pages: Mem<Block>,
    table: Mem<u32>,
    writes: usize,
}
#[machine]
impl Flash {
    #[step]
    fn write(&mut self) {
        self.pages[self.table[self.writes % 16] as usize].0 += 1;
        self.writes += 1
    }
}

#[refinement_map(Translated, max_stutter = 0)]
fn translated(f: &Flash) -> Disk {
    Disk { blocks: f.pages.gather(&f.table), writes: f.writes }
}
#[refinement_map(Direct, max_stutter = 0)]
fn direct(f: &Flash) -> Disk {
    Disk { blocks: f.pages, writes: f.writes }
}

/// Each page is shared by so many blocks.
fn flash(shared: u32) -> Flash {
    Flash {
        pages: Mem::new(65_536),
        table: (0..65_536).map(|block| block / shared).collect(),
        writes: 0,
    }
}
fn a_step(run: impl Fn(u64)) -> u64 {
    let count = |steps| {
        COMPARED.set(0);
        run(steps);
        COMPARED.get()
    };
    (count(200) - count(100)) / 100
}
#[test]
fn a_write_costs_about_what_it_does_in_a_plain_memory() {
    let plain = a_step(|steps| _ = Check::new(Direct, flash(1)).steps(steps).assert());
    let gathered = a_step(|steps| _ = Check::new(Translated, flash(1)).steps(steps).assert());
    assert!(plain > 0 && gathered <= 2 * plain, "{plain} for a Mem, {gathered} through gather");
}

#[test]
fn a_write_to_a_shared_page_costs_the_blocks_that_share_it() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Mirrored {
        blocks: Mem<Block>,
        writes: usize,
    }
    #[machine]
    impl Mirrored {
        #[step]
        fn write(&mut self) {
            let first = self.writes % 16 / 4 * 4;
            (first..first + 4).for_each(|block| self.blocks[block].0 += 1);
            self.writes += 1;
        }
    }
    #[refinement_map(Shared, max_stutter = 0)]
    fn shared(f: &Flash) -> Mirrored {
        Mirrored { blocks: f.pages.gather(&f.table), writes: f.writes }
    }

    assert!(a_step(|steps| _ = Check::new(Shared, flash(4)).steps(steps).assert()) < 12);
}
