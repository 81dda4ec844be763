//! No verdict rests on how a map is spelt. `tests/maps` does the same for random maps.

use std::cmp::Ordering;

use refine_runtime::{
    Check, Dict, Machine, Mem, Rank, RefinementMap, Search, ViolationKind, machine, refinement_map,
};

/// How a run of 20 steps fails, once the quick check and the full one are seen to say the same.
#[track_caller]
fn failure<M, C>(map: M, start: C) -> Option<(ViolationKind, u64)>
where
    M: RefinementMap<C> + Rank<C> + Copy,
    C: Machine<Input = ()>,
{
    let check = || Check::new(map, start.clone()).steps(20);
    let [quick, full] = [check(), check().compare_in_full()]
        .map(|check| check.run().err().map(|violation| (violation.kind(), violation.step())));
    assert_eq!(quick, full);
    quick
}

#[test]
fn a_method_named_map_may_change_the_order() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Spec {
        count: u8,
        items: Vec<u8>,
    }

    #[machine]
    impl Spec {
        #[step]
        fn push(&mut self) {
            self.count = (self.count + 1) % 4;
            if self.count == 0 { self.items.clear() } else { self.items.push(self.count) }
        }
    }

    /// Stored newest first, and mapped oldest first.
    #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
    struct Fifo(Vec<u8>);

    impl Fifo {
        fn map<R>(&self, f: impl Fn(&u8) -> R) -> Vec<R> {
            self.0.iter().map(f).collect::<Vec<_>>().into_iter().rev().collect()
        }
    }

    #[machine]
    #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
    struct Queue {
        pushes_last: bool,
        count: u8,
        fifo: Fifo,
    }

    #[machine]
    impl Queue {
        #[step]
        fn push(&mut self) {
            self.count = (self.count + 1) % 4;
            match self.count {
                0 => self.fifo.0.clear(),
                count if self.pushes_last => self.fifo.0.push(count),
                count => self.fifo.0.insert(0, count),
            }
        }
    }

    #[refinement_map(Oldest, max_stutter = 0)]
    fn oldest(queue: &Queue) -> Spec {
        Spec { count: queue.count, items: queue.fifo.map(|item| *item) }
    }

    let wrong = Queue { pushes_last: true, ..Queue::default() };
    assert_eq!(failure(Oldest, Queue::default()), None);
    assert_eq!(failure(Oldest, wrong.clone()), Some((ViolationKind::Safety, 2)));
    assert!(Search::new(Oldest, |_| wrong.clone()).no_save().exhaust().is_err());
}

#[test]
fn a_dict_compares_keys_that_its_order_does_not_tell_apart() {
    #[derive(Clone, Debug, PartialEq, Eq)]
    struct Job {
        due: u8,
        owner: u8,
    }

    impl Ord for Job {
        fn cmp(&self, other: &Self) -> Ordering {
            self.due.cmp(&other.due)
        }
    }

    impl PartialOrd for Job {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }

    #[machine]
    #[derive(Clone, Debug)]
    struct Jobs {
        jobs: Dict<Job, ()>,
        owner: u8,
    }

    #[machine]
    impl Jobs {
        #[step]
        fn toggle(&mut self) {
            if self.jobs.insert(Job { due: 1, owner: self.owner }, ()).is_some() {
                self.jobs.clear();
            }
        }
    }

    #[refinement_map(OfSeven, max_stutter = 0)]
    fn of_seven(machine: &Jobs) -> Jobs {
        Jobs { jobs: machine.jobs, owner: 7 }
    }

    let start = |owner| Jobs { jobs: Dict::new(), owner };
    assert_eq!(failure(OfSeven, start(7)), None);
    assert_eq!(failure(OfSeven, start(99)), Some((ViolationKind::Safety, 1)));
}

#[machine]
#[derive(Clone, Debug)]
struct Counter {
    count: usize,
    table: Mem<u8>,
}

#[machine]
impl Counter {
    #[step]
    fn tick(&mut self) {
        self.count = (self.count + 1) % 4;
    }
}

fn counter() -> Counter {
    Counter { count: 0, table: Mem::new(2) }
}

#[test]
fn an_enum_is_compared_with_its_own_equality() {
    #[machine]
    #[derive(Clone, Debug)]
    enum Parity {
        Of { count: usize },
    }

    impl PartialEq for Parity {
        fn eq(&self, other: &Self) -> bool {
            let (Self::Of { count: ours }, Self::Of { count: theirs }) = (self, other);
            ours % 2 == theirs % 2
        }
    }

    #[machine]
    impl Parity {
        #[step]
        fn tick(&mut self) {
            let Self::Of { count } = self;
            *count += 1;
        }
    }

    #[refinement_map(Map, max_stutter = 0)]
    fn map(counter: &Counter) -> Parity {
        Parity::Of { count: counter.count }
    }

    assert_eq!(failure(Map, counter()), None);
}

#[test]
fn a_field_that_its_struct_leaves_out_needs_no_equality() {
    #[derive(Clone, Debug)]
    struct Remark;

    #[derive(Clone, Debug)]
    struct Noted {
        count: usize,
        table: Mem<u8>,
        _remark: Remark,
    }

    impl PartialEq for Noted {
        fn eq(&self, other: &Self) -> bool {
            (self.count % 4, &self.table) == (other.count % 4, &other.table)
        }
    }

    #[machine]
    #[derive(Clone, Debug)]
    struct Spec(Noted);

    #[machine]
    impl Spec {
        #[step]
        fn tick(&mut self) {
            self.0.count += 1;
        }
    }

    #[refinement_map(Map, max_stutter = 0)]
    fn map(counter: &Counter) -> Spec {
        Spec(Noted { count: counter.count, table: counter.table, _remark: Remark })
    }

    assert_eq!(failure(Map, counter()), None);
}

#[test]
fn a_specification_may_have_a_clone_of_its_own() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Spec(usize);

    #[machine]
    impl Spec {
        #[step]
        fn tick(&mut self) {
            self.0 += 1;
        }

        fn clone(&self) -> Self {
            Self(self.0 / 2)
        }
    }

    #[refinement_map(Halved, max_stutter = 0)]
    fn halved(spec: &Spec) -> Spec {
        spec.clone()
    }

    assert_eq!(failure(Halved, Spec(0)), Some((ViolationKind::Liveness, 1)));
}
