//! With `input` and `spec_rank`, each request is answered once: neither dropped nor applied twice.

use refine_runtime::ViolationKind::Safety;
use refine_runtime::{Search, machine, refinement_map};

use crate::violation;

/// Serving a request takes two internal steps and then a visible one.
#[machine]
#[derive(Clone, Debug)]
struct Slow {
    total: u8,
    #[internal]
    wait: u8,
}
#[machine]
impl Slow {
    #[step]
    fn serve(&mut self, amount: u8) {
        if self.wait > 0 {
            self.wait -= 1
        } else {
            self.total = (self.total + amount) % 8;
            self.wait = 2
        }
    }
}
#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Port {
    total: u8,
    n: u8,
    drops: bool,
    request: Option<u8>,
}
#[machine]
impl Port {
    #[step]
    fn cycle(&mut self) {
        self.request = Some(1);
        self.n = (self.n + 1) % 3;
        if !self.drops || self.n == 0 {
            self.total = (self.total + 1) % 8
        }
    }
}
#[refinement_map(Served, input = p.request, spec_rank = |s: &Slow| s.wait, max_stutter = 0)]
fn served(p: &Port) -> Slow {
    Slow { total: p.total, wait: 2 }
}

#[test]
fn a_port_must_serve_every_request() {
    let exhaust = |drops| {
        Search::new(Served, move |_| Port { total: 0, n: 0, drops, request: None }).exhaust()
    };
    exhaust(false).unwrap();
    let dropped = violation(exhaust(true));
    assert_eq!((dropped.kind(), dropped.step()), (Safety, 1));
}

/// The simplest inputs are not allowed.
const SMALLEST: u8 = 9;

/// Publishes the sum of each two requests.
#[machine]
#[derive(Clone, Debug)]
struct Pairs {
    total: u8,
    #[internal]
    held: Option<u8>,
}
#[machine]
impl Pairs {
    #[step]
    fn add(&mut self, amount: u8) {
        assert!(amount >= SMALLEST);
        match self.held.take() {
            None => self.held = Some(amount),
            Some(first) => self.total = (self.total + first + amount) % 8,
        }
    }
}
#[machine]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Adder {
    total: u8,
    holds: bool,
    doubles: bool,
    request: Option<u8>,
}
#[machine]
impl Adder {
    #[step]
    fn cycle(&mut self) {
        self.request = Some(SMALLEST);
        self.holds = !self.holds && !self.doubles;
        if !self.holds {
            self.total = (self.total + 2) % 8
        }
    }
}
#[refinement_map(Paired, input = adder.request, spec_rank = |pairs| pairs.held.is_none(), max_stutter = 0)]
fn paired(adder: &Adder) -> Pairs {
    Pairs { total: adder.total, held: None }
}

#[test]
fn a_hidden_step_that_keeps_a_request_has_answered_it() {
    let exhaust = |doubles| {
        Search::new(Paired, move |_| Adder { total: 0, holds: false, doubles, request: None })
            .exhaust()
    };
    exhaust(false).unwrap();
    let doubled = violation(exhaust(true));
    assert_eq!((doubled.kind(), doubled.step()), (Safety, 1));
}
