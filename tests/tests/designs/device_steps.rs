//! A machine that cannot be cloned may hold a device, so it takes no step that was not asked for.

use refine_runtime::{Check, Search, machine, refinement_map};
use std::{cell::Cell, rc::Rc};

#[machine]
#[derive(Clone, Debug)]
struct Spec {
    value: u8,
}
#[machine]
impl Spec {
    #[step]
    fn set(&mut self, value: u8) {
        self.value = value
    }
}
#[machine(no_clone)]
#[derive(Debug)]
struct Device {
    value: u8,
    request: Option<u8>,
    real_writes: Rc<Cell<u32>>,
}
#[machine]
impl Device {
    #[step]
    fn cycle(&mut self) {
        self.request = Some(1);
        self.value = 1;
        self.real_writes.set(self.real_writes.get() + 1)
    }
}
#[refinement_map(Same, input = d.request, max_stutter = 0)]
fn same(d: &Device) -> Spec {
    Spec { value: d.value }
}

#[test]
fn ten_steps() {
    let real_writes = Rc::new(Cell::new(0));
    Check::new(Same, Device { value: 0, request: None, real_writes: real_writes.clone() })
        .steps(10)
        .assert();
    assert_eq!(real_writes.get(), 10);
}

#[test]
fn a_hang_is_not_run_on() {
    #[refinement_map(Silent, input = None::<u8>, max_stutter = 0)]
    fn silent(_: &Device) -> Spec {
        Spec { value: 0 }
    }

    thread_local!(static WRITES: Rc<Cell<u32>> = Rc::default());
    let search = Search::new(Silent, |_| Device {
        value: 0,
        request: None,
        real_writes: WRITES.with(Rc::clone),
    });
    assert_eq!(crate::violation(search.steps(10).threads(1).no_save().run()).step(), 1);
    assert!(WRITES.with(|writes| writes.get()) < 10);
}
