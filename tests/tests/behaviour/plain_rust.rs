//! An expression that is plain Rust means the same inside a map.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use refine_runtime::{Mem, Observable, RefinementMap, State, machine, refinement_map};

#[machine]
#[derive(Clone, Debug)]
struct Data {
    n: u8,
    bytes: Vec<u8>,
    pair: [u8; 2],
    words: Vec<String>,
    maybe: Option<Point<u8>>,
    latch: Latch<Point<u8>>,
    mem: Mem<u8>,
    shared: Rc<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Point<T> {
    x: T,
    y: T,
}

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Dot,
    Line { length: u8 },
    Spec(u8),
}

/// Has methods named like an iterator's, and is none.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Latch<T>(T);

impl<T> Latch<T> {
    fn map<U>(self, f: impl FnOnce(T) -> U) -> Latch<U> {
        Latch(f(self.0))
    }

    fn collect(self) -> T {
        self.0
    }
}

fn data(n: u8) -> Data {
    let point = Point { x: n / 2, y: n % 3 };
    Data {
        n,
        bytes: (0..n % 4).map(|at| at + n / 4).collect(),
        pair: [n % 2, n / 3],
        words: vec![n.to_string(); usize::from(n % 3)],
        maybe: (n % 4 != 1).then_some(point),
        latch: Latch(point),
        mem: vec![n / 2, 7, n % 2].into(),
        shared: vec![n].into(),
    }
}

fn gather<T: FromIterator<u8>>(bytes: &[u8]) -> T {
    bytes.iter().copied().collect()
}

/// The map builds what the plain function does, and compares as the built values do.
fn assert_means_the_same<M: RefinementMap<Data>>(plain: fn(&Data) -> M::Spec) {
    let mut differed = false;
    for ours in (0..8).map(data) {
        let history = ours.start_history();
        assert!(M::project(&ours, &history).looks_like(&plain(&ours)), "{ours:?}");
        for mut spec in (0..8).map(|n| plain(&data(n))) {
            let equal = plain(&ours).looks_like(&spec);
            assert_eq!(M::agrees(&ours, &history, &mut spec), equal, "{ours:?} with {spec:?}");
            differed |= !equal;
        }
    }
    assert!(differed, "the expression does not depend on the state");
}

/// Each body is written twice: with the attribute, and without.
macro_rules! bodies {
    ($($name:ident: $ty:ty = |$data:ident| $body:block)+) => {$(
        #[test]
        fn $name() {
            #[machine]
            #[derive(Clone, Debug)]
            struct Spec {
                field: $ty,
            }

            #[machine]
            impl Spec {
                #[step]
                fn rest(&mut self) {}
            }

            #[refinement_map(Map)]
            fn map($data: &Data) -> Spec $body

            fn plain($data: &Data) -> Spec $body

            assert_means_the_same::<Map>(plain);
        }
    )+};
}

macro_rules! fields {
    ($($name:ident: $ty:ty = |$data:ident| $field:expr;)+) => {
        bodies!($($name: $ty = |$data| { Spec { field: $field } })+);
    };
}

fields! {
    conversion: u64 = |d| d.n.into();
    sum: u8 = |d| d.bytes.iter().sum();
    parse: u32 = |d| d.n.to_string().parse().unwrap();
    generic_result_for_a_vec: Vec<u8> = |d| gather(&d.bytes);
    generic_result_for_a_mem: Mem<u8> = |d| gather(&d.bytes);
    conversion_to_a_mem: Mem<u8> = |d| From::from(d.bytes.clone());
    conversion_to_an_array: [u8; 2] = |d| d.mem.as_slice()[..2].try_into().unwrap();
    repeated_mems: Vec<Mem<u8>> = |d| vec![Mem::new(d.n.into()); 2];
    repeated_options: [Option<u8>; 3] = |d| if d.n > 3 { [None; 3] } else { [Some(d.n); 3] };
    empty_or_not: Vec<u8> = |d| if d.n > 3 { Vec::new() } else { vec![1, d.n] };
    unsizing: Box<[u8]> = |d| Box::new(d.pair);
    unsizing_of_a_reference: &'static [u8] = |d| if d.n > 3 { &[1, 2] } else { b"abc" };
    text: String = |d| format!("{}", d.n);
    text_collected: String = |d| d.words.iter().flat_map(|word| word.chars()).collect();
    tuple: (u8, Vec<u8>) = |d| (d.n, d.bytes.clone());
    cloned_pointer: Rc<Vec<u8>> = |d| d.shared.clone();
    cloned_through_a_pointer: Vec<u8> = |d| (*d.shared).clone();
    set_of_clones: BTreeSet<String> = |d| d.words.iter().map(|word| { let w = word; w.clone() }).collect();
    set_of_literals: BTreeSet<Point<u8>> = |d| d.bytes.iter().map(|&x| Point { x, y: d.n }).collect();
    set_of_arrays: BTreeSet<[u8; 2]> = |d| d.bytes.iter().map(|&x| [x, 1]).collect();
    set_by_return_type: BTreeSet<u32> = |d| d.bytes.iter().map(|&x| -> u32 { x.into() }).collect();
    map_with_open_types: BTreeMap<u8, Vec<u32>> = |d| d.bytes.iter().map(|&x| (x, Vec::new())).collect();
    option_collected: Option<Vec<u8>> = |d| d.bytes.iter().map(|x| x.checked_sub(1)).collect();
    result_collected: Result<Vec<u8>, u8> = |d| d.bytes.iter().map(|&x| if x > 0 { Ok(x) } else { Err(d.n) }).collect();
    deque: VecDeque<u32> = |d| d.bytes.iter().rev().map(|&x| x.into()).collect();
    boxed_slice: Box<[u8]> = |d| d.bytes.iter().copied().filter(|x| x % 2 == 0).collect();
    mem_collected: Mem<u32> = |d| d.bytes.iter().copied().map(u32::from).collect();
    nested_vecs: Vec<Vec<u8>> = |d| d.bytes.iter().map(|&x| (0..x).map(|y| y + d.n).collect()).collect();
    moving_closure: Vec<u8> = |d| d.bytes.iter().map(move |x| x + d.n).collect::<Vec<_>>();
    counting_closure: Vec<u8> = |d| { let mut sum = 0; d.bytes.iter().map(|x| { sum += x; sum }).collect() };
    closure_that_returns: Vec<u8> = |d| d.bytes.iter().map(|&x| { if x > 1 { return 9; } x }).collect();
    option_of_a_literal: Option<Point<u8>> = |d| if d.n > 2 { Some(Point { x: d.n / 2, y: 0 }) } else { None };
    option_of_a_mem: Option<Mem<u8>> = |d| if d.n > 2 { Some(d.mem.clone()) } else { None };
    optional_mem: Option<Mem<u8>> = |d| (d.n > 2).then(|| d.mem.clone());
    set_of_options: BTreeSet<Option<u8>> = |d| d.bytes.iter().map(|x| Some(*x)).collect();
    integer_array: [u8; 2] = |d| d.pair;
    option_mapped: Option<u8> = |d| d.maybe.map(|point| point.x);
    array_mapped: [Point<u8>; 2] = |d| d.pair.map(|x| Point { x, y: d.n / 4 });
    own_map_method: Latch<u8> = |d| d.latch.map(|point| point.y);
    own_collect_method: Point<u8> = |d| d.latch.collect();
    array_from_fn: [[u8; 2]; 2] = |d| std::array::from_fn(|at| [d.pair[at], 0]);
    array_with_a_cfg: [u8; 1] = |d| [#[cfg(any())] 0, d.n];
    literal_with_a_rest: Point<u8> = |d| Point { x: d.n / 4, ..Default::default() };
    variants: Shape = |d| match d.n { 0 => Shape::Dot, 1..4 => Shape::Line { length: d.n }, 4..8 => Shape::Spec(d.n), _ => unreachable!() };
    if_let: u8 = |d| if let Some(point) = d.maybe && point.x > 1 { point.y } else { 9 };
    labelled_block: u8 = |d| 'found: { for &x in &d.bytes { if x > 1 { break 'found x; } } 0 };
    looping: u8 = |d| { let mut n = d.n; loop { if n < 3 { break n; } n -= 3; } };
}

bodies! {
    local_with_an_open_type: Vec<u8> = |d| {
        let field = d.bytes.iter().copied().skip(1).collect();
        Spec { field }
    }
    local_mem_with_an_open_type: Mem<u8> = |d| {
        let field = d.bytes.clone().into();
        Spec { field }
    }
    clone_through_a_reference: Mem<u8> = |d| {
        let Data { mem, .. } = d;
        Spec { field: mem.clone() }
    }
    early_return: u8 = |d| {
        let Some(point) = d.maybe else { return Spec { field: 9 } };
        Spec { field: point.x }
    }
    built_then_changed: Mem<u8> = |d| {
        let mut spec = Spec { field: d.mem.clone() };
        spec.field[1] = d.n;
        spec
    }
    built_by_a_call: u8 = |d| {
        fn build(field: u8) -> Spec {
            Spec { field }
        }
        build(d.n)
    }
    built_in_a_closure: u8 = |d| { d.maybe.map_or(Spec { field: 9 }, |point| Spec { field: point.x }) }
    taken_apart: u8 = |d| {
        let Spec { mut field } = Spec { field: d.n };
        Spec { field } = Spec { field: field / 2 };
        Spec { field }
    }
    chosen_whole: u8 = |d| {
        match d.maybe {
            Some(point) if point.x > 1 => Spec { field: point.x },
            Some(_) => Spec { field: 0 },
            None => Spec { field: d.n },
        }
    }
    locals_named_like_generated_ones: u8 = |d| {
        let (__spec, __slot, __state) = (d.n, 1, 2);
        Spec { field: __spec + __slot + __state }
    }
}

#[test]
fn an_internal_field_keeps_its_effect_on_the_next_and_needs_no_equality() {
    #[derive(Clone, Debug)]
    struct Opaque(#[expect(dead_code)] u8);

    #[machine]
    #[derive(Clone, Debug)]
    struct Spec {
        #[internal]
        first: Option<Opaque>,
        #[internal]
        queue: Vec<Opaque>,
        second: Option<u8>,
    }

    #[machine]
    impl Spec {
        #[step]
        fn rest(&mut self) {
            self.queue.extend(self.first.take());
        }
    }

    #[refinement_map(Map)]
    fn map(data: &Data) -> Spec {
        let mut bytes = data.bytes.iter().copied();
        Spec { first: bytes.next().map(Opaque), queue: Vec::new(), second: bytes.next() }
    }

    assert_means_the_same::<Map>(map);
}

#[test]
fn a_generic_specification_can_be_built_before_the_end() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Spec<T>(T, T);

    #[machine]
    #[derive(Clone, Debug)]
    struct Named<T> {
        field: T,
    }

    #[machine]
    impl<T> Spec<T> {
        #[step]
        fn rest(&mut self) {}
    }

    #[machine]
    impl<T> Named<T> {
        #[step]
        fn rest(&mut self) {}
    }

    #[refinement_map(Tuple)]
    fn tuple(data: &Data) -> Spec<u8> {
        Spec(data.pair[0], data.pair[1])
    }

    #[refinement_map(Early)]
    fn early(data: &Data) -> Named<u8> {
        let spec = Named { field: data.n };
        Named { field: spec.field / 2 }
    }

    assert_means_the_same::<Tuple>(|data| Spec(data.pair[0], data.pair[1]));
    assert_means_the_same::<Early>(|data| Named { field: data.n / 2 });
}

#[test]
fn a_generic_map_need_not_know_that_each_field_is_comparable() {
    #[machine]
    #[derive(Clone, Debug)]
    struct Spec<T>(T);

    #[machine]
    impl<T> Spec<T> {
        #[step]
        fn rest(&mut self) {}
    }

    #[refinement_map(Same)]
    fn same<T: Clone + std::fmt::Debug>(spec: &Spec<T>) -> Spec<T>
    where
        Spec<T>: Observable,
    {
        Spec(spec.0)
    }

    let (ours, history) = (Spec(1), Spec(1).start_history());
    assert!(Same::agrees(&ours, &history, &mut Spec(1)));
    assert!(!Same::agrees(&ours, &history, &mut Spec(2)));
}
