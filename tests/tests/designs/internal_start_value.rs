//! The map gives only the start value of an `#[internal]` field, which may be absent in mid-run.

use std::cell::Cell;

use refine_runtime::{Check, machine, refinement_map};

#[machine]
#[derive(Clone, Debug)]
struct Spec {
    n: u32,
    #[internal]
    first: u32,
}
#[machine]
impl Spec {
    #[step]
    fn step(&mut self) {
        self.n += 1
    }
}
#[machine]
#[derive(Clone, Debug)]
struct Core {
    n: u32,
    queue: Vec<u32>,
}
#[machine]
impl Core {
    #[step]
    fn step(&mut self) {
        self.n += 1;
        if self.queue.pop().is_none() {
            self.queue.push(0)
        }
    }
}

#[test]
fn however_it_is_read() {
    macro_rules! views {
        ($(|$core:ident| { $($body:tt)* })+) => {$({
            #[refinement_map(Map, max_stutter = 0)]
            fn map($core: &Core) -> Spec { $($body)* }

            assert_eq!(Check::new(Map, Core { n: 0, queue: vec![0] }).steps(10).assert().matches(), 10);
        })+};
    }

    views! {
        |core| { Spec { n: core.n, first: core.queue[0] } }
        |core| { Spec { first: *core.queue.first().unwrap() + 1, n: core.n } }
        |core| { let n = core.n; let head = core.queue.first(); Spec { first: *head.unwrap(), n } }
        |core| { let both = Box::new((vec![1], core.n)); Spec { first: both.0.into_iter().sum(), n: both.1 } }
        |core| { let mut list = vec![core.n, 1]; Spec { first: { list = list.into_iter().take(1).collect(); 1 }, n: list[list.len() - 1] } }
        |core| { let head = core.queue.first(); Spec { first: *head.unwrap(), n: core.n } }
    }
}

#[test]
fn it_is_not_worked_out_again_for_each_step() {
    thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });

    #[refinement_map(Map, max_stutter = 0)]
    fn map(core: &Core) -> Spec {
        let n = core.n;
        Spec { n, first: CALLS.replace(CALLS.get() + 1) }
    }

    Check::new(Map, Core { n: 0, queue: vec![0] }).steps(1000).assert();
    assert!(CALLS.get() < 10, "{}", CALLS.get());
}
