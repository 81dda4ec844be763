//! A hand-written history of plain types can be compared, so its machine can be proved.

use std::fmt::Debug;
use std::marker::PhantomData;

use refine_runtime::{
    Choices, Machine, Observable, Rank, RefinementMap, Search, SearchError, State,
};

/// Its history keeps its position as an `H`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Dial<H>(u8, PhantomData<fn() -> H>);

trait Kept: Clone + Debug + From<u8> + Into<u8> {}
impl<H: Clone + Debug + From<u8> + Into<u8>> Kept for H {}

impl<H: Kept> State for Dial<H> {
    type History = (Option<H>, [bool; 1]);
    fn start_history(&self) -> Self::History {
        (Some(self.0.into()), [true])
    }
    fn after_step(&self, history: &mut Self::History) {
        *history = self.start_history()
    }
}
impl<H: Kept> Machine for Dial<H> {
    type Input = ();
    fn step(&mut self, (): (), _: &mut Choices) {
        self.0 = (self.0 + 1) % 4
    }
}
impl<H: Kept> Observable for Dial<H> {
    fn looks_like(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

struct Same;
impl<H: Kept> RefinementMap<Dial<H>> for Same {
    type Spec = Dial<H>;
    fn project(_: &Dial<H>, (position, _): &(Option<H>, [bool; 1])) -> Dial<H> {
        Dial(position.clone().map_or(0, H::into), PhantomData)
    }
    fn input(_: &Dial<H>, _: &(Option<H>, [bool; 1])) -> Option<()> {
        Some(())
    }
}
impl<H> Rank<Dial<H>> for Same {
    type Value = bool;
    fn rank(_: &Dial<H>) -> bool {
        false
    }
}

#[test]
fn plain_types_are_proved() {
    assert_eq!(
        Search::new(Same, |_| Dial::<u8>(0, PhantomData)).assert_exhaustive().states(),
        Some(4)
    );
}

#[test]
fn a_type_that_may_print_less_than_it_holds_is_not() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct String(u8);
    impl From<u8> for String {
        fn from(value: u8) -> Self {
            Self(value)
        }
    }
    impl From<String> for u8 {
        fn from(value: String) -> Self {
            value.0
        }
    }

    let result = Search::new(Same, |_| Dial::<String>(0, PhantomData)).exhaust();
    assert!(
        matches!(&result, Err(SearchError::Incomplete(why)) if why.contains("`same_history`")),
        "{result:?}"
    );
}
