//! Every shape that a map's body may have.

use std::collections::BTreeSet;

use refine_runtime::{Check, Mem, ViolationKind, Window, machine, rank, refinement_map};

#[derive(Clone, Debug, PartialEq)]
struct Guest {
    id: usize,
    mem: Mem<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    Idle,
    Busy { left: u8 },
}

#[machine]
#[derive(Clone, Debug)]
struct Spec {
    count: u32,
    guests: Vec<Guest>,
    banks: [Mem<u32>; 2],
    doubled: Vec<u32>,
    modes: BTreeSet<Mode>,
    mode: Mode,
    pending: Option<Mode>,
    wide: u64,
    #[internal]
    unseen: u32,
}

#[machine]
impl Spec {
    #[step]
    fn step(&mut self) {
        self.guests[1].mem[self.count as usize % 2000] += 1;
        self.count += 1;
        self.unseen += 1;
    }
}

#[machine]
#[derive(Clone, Debug)]
struct Host {
    #[history(depth = 1)]
    count: u32,
    #[history(depth = 2, when = !self.busy)]
    mem: Mem<u32>,
    busy: bool,
    spare: Mem<u32>,
    small: Vec<u8>,
    stray_at: u32,
}

#[machine]
impl Host {
    #[step]
    fn cycle(&mut self) {
        if !self.busy {
            self.mem[2000 + self.count as usize % 2000] += 1;
            self.count += 1;
        } else if self.count == self.stray_at {
            self.mem[1500] = 9;
        }
        self.busy = !self.busy;
    }
}

#[refinement_map(Everything)]
fn everything(host: &Host) -> Spec {
    let back = usize::from(host.busy);
    Spec {
        count: past!(host.count, back),
        guests: (0..2)
            .map(|id| Guest { id, mem: past!(host.mem, back).window(id * 2000, 2000) })
            .collect(),
        banks: [host.spare, if host.busy { host.spare.window(0, 4) } else { host.spare }],
        doubled: host.small.iter().map(|&byte| u32::from(byte) * 2).collect(),
        modes: host.small.iter().map(|&left| Mode::Busy { left }).collect(),
        mode: match host.small.first() {
            Some(&left) => Mode::Busy { left },
            None => Mode::Idle,
        },
        pending: host.small.first().map(|&left| Mode::Busy { left }),
        wide: host.stray_at.into(),
        unseen: 0,
    }
}

#[rank(Everything)]
fn idle(host: &Host) -> bool {
    !host.busy
}

fn host(stray_at: u32) -> Host {
    Host {
        count: 0,
        mem: Mem::new(4000),
        busy: false,
        spare: Mem::new(4),
        small: vec![1, 2],
        stray_at,
    }
}

#[test]
fn views_of_every_shape_agree() {
    let report = Check::new(Everything, host(0)).steps(100).assert();
    assert_eq!((report.matches(), report.stutters()), (50, 50));
    assert_eq!(Check::new(Everything, host(0)).steps(100).compare_in_full().assert(), report);
}

#[test]
fn a_stray_write_is_named_through_nested_views() {
    let violation = Check::new(Everything, host(20)).run().unwrap_err();
    assert_eq!((violation.kind(), violation.step()), (ViolationKind::Safety, 40));
    let [cell] = violation.differences() else { panic!("{violation}") };
    assert_eq!(
        (cell.path(), cell.before(), cell.expected(), cell.actual()),
        ("guests[0].mem[1500]", Some("0"), "0", "9")
    );
}

/// A specification that keeps its memories in plain lists.
#[machine]
#[derive(Clone, Debug)]
struct Lists {
    count: u32,
    guest: Vec<u32>,
    first: [u32; 2],
    spare: Vec<u32>,
    small: Vec<u8>,
}

#[machine]
impl Lists {
    #[step]
    fn step(&mut self) {
        self.count += 1;
    }
}

fn guest(host: &Host) -> Window<'_, u32> {
    host.mem.window(0, 2000)
}

#[refinement_map(AsLists, max_stutter = 1)]
fn as_lists(host: &Host) -> Lists {
    let small = &host.small;
    Lists {
        count: host.count,
        guest: guest(host),
        first: past!(host.mem, 1).window(1499, 2),
        spare: host.spare,
        small,
    }
}

#[test]
fn a_window_or_a_mem_can_stand_for_a_vec_or_an_array() {
    assert_eq!(Check::new(AsLists, host(0)).steps(100).assert().matches(), 50);
    let violation = Check::new(AsLists, host(20)).run().unwrap_err();
    assert_eq!((violation.step(), violation.differences()[1].path()), (40, "guest[1500]"));
}

#[refinement_map(TooShort, max_stutter = 1)]
fn too_short(host: &Host) -> Lists {
    Lists { count: 0, guest: vec![], first: host.spare, spare: vec![], small: vec![] }
}

#[test]
fn a_mem_of_another_length_cannot_stand_for_an_array() {
    let violation = Check::new(TooShort, host(0)).run().unwrap_err();
    assert!(violation.to_string().contains("4 cells for a `[u32; 2]`"), "{violation}");
}

#[machine]
#[derive(Clone, Debug)]
struct Wrapper {
    inner: Lists,
    count: u32,
}

#[machine]
impl Wrapper {
    #[step]
    fn step(&mut self) {
        self.count += 1;
        self.inner.small[0] += u8::from(self.count == 5);
    }
}

#[refinement_map(Rest, max_stutter = 0)]
fn rest(wrapper: &Wrapper) -> Lists {
    Lists { count: wrapper.count, ..wrapper.inner }
}

#[test]
fn the_rest_of_a_literal_may_be_a_place() {
    let inner = Lists { count: 7, guest: vec![], first: [0; 2], spare: vec![], small: vec![0] };
    let violation = Check::new(Rest, Wrapper { inner, count: 0 }).run().unwrap_err();
    assert_eq!((violation.step(), violation.differences()[0].path()), (5, "small[0]"));
}
