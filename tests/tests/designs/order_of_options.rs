//! The order of a specification's options changes no verdict, and a halted state is not stepped.

use refine_runtime::{Check, Choices, machine, refinement_map};

/// A job of one item or of three. Which, shows only later.
#[machine]
#[derive(Clone, Debug)]
struct Job<const SHORT_FIRST: bool> {
    sent: u32,
    #[internal]
    left: Option<u32>,
}
#[machine]
impl<const SHORT_FIRST: bool> Job<SHORT_FIRST> {
    #[step]
    fn send(&mut self, choices: &mut Choices) {
        let left =
            self.left.unwrap_or_else(|| choices.pick(if SHORT_FIRST { &[1, 3] } else { &[3, 1] }));
        self.left = Some(left.checked_sub(1).expect("stepped after it halted"));
        self.sent += 1;
    }
    #[halted]
    fn done(&self) -> bool {
        self.left == Some(0)
    }
}
#[machine]
#[derive(Clone, Debug)]
struct Sender {
    sent: u32,
}
#[machine]
impl Sender {
    #[step]
    fn cycle(&mut self) {
        self.sent += 1
    }
}
#[refinement_map(ShortFirst, max_stutter = 0)]
fn short_first(s: &Sender) -> Job<true> {
    Job { sent: s.sent, left: None }
}
#[refinement_map(LongFirst, max_stutter = 0)]
fn long_first(s: &Sender) -> Job<false> {
    Job { sent: s.sent, left: None }
}

#[test]
fn a_right_sender_passes_with_the_long_option_first() {
    Check::new(LongFirst, Sender { sent: 0 }).steps(9).assert();
}
#[test]
fn a_right_sender_passes_with_the_short_option_first() {
    Check::new(ShortFirst, Sender { sent: 0 }).steps(9).assert();
}
