//! Ways that lead to one state go on as one, also above a lower layer.

use refine_runtime::{Check, Choices, machine, refinement_map};

#[machine]
#[derive(Clone, Debug)]
struct Dice<const THROWS: u32> {
    total: u32,
}
#[machine]
impl<const THROWS: u32> Dice<THROWS> {
    #[step]
    fn throw(&mut self, choices: &mut Choices) {
        (0..THROWS).for_each(|_| self.total += choices.range(1..=4))
    }
}

#[refinement_map(OneByOne, inputs = [(); 8], max_stutter = 0)]
fn one_by_one(dice: &Dice<8>) -> Dice<1> {
    Dice { total: dice.total }
}

#[refinement_map(Same, max_stutter = 0)]
fn same(dice: &Dice<1>) -> Dice<1> {
    Dice { total: dice.total }
}

#[test]
fn eight_throws_are_not_tried_in_every_order() {
    assert_eq!(
        Check::new((OneByOne, Same), Dice { total: 0 }).steps(20).assert().spec_steps(),
        160
    );
}
