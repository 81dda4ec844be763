//! PULP's round-robin arbiter is fair.

use refine_runtime::{Choices, Search, machine, rank, refinement_map};
use refine_verilog::{Sender, verilog};

#[verilog(
    top = "rr_arb_tree",
    files = ["$CVA6/common/submodules/common_cells/src/cf_math_pkg.sv"],
    libraries = ["$CVA6/common/submodules/common_cells/src"],
    parameters(NumIn = 5, DataWidth = 1, LockIn = true),
    clock = "clk_i",
    reset = "!rst_ni"
)]
struct Arbiter;

const CLIENTS: usize = 5;

/// Any one client that asks may be served, but none is passed over more often than its `patience`.
#[machine]
#[derive(Clone, Debug)]
struct Fair {
    grants: u8,
    patience: usize,
    #[internal]
    passed_over: [usize; CLIENTS],
}

#[machine]
impl Fair {
    #[step]
    fn serve(&mut self, (requests, index): (u8, u8)) {
        for (client, count) in self.passed_over.iter_mut().enumerate() {
            let waits = requests >> client & 1 == 1 && client != usize::from(index);
            *count = if waits { *count + 1 } else { 0 };
            assert!(*count <= self.patience, "client {client} starves");
        }
        self.grants = requests & 1 << index;
        assert!(self.grants != 0, "client {index} did not ask");
    }
}

#[machine]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Clients {
    arbiter: Arbiter,
    senders: [Sender<()>; CLIENTS],
    /// Who asked in the latest cycle, and who was named, if the arbiter gave anything.
    served: Option<(u8, u8)>,
    grants: u8,
    patience: usize,
}

#[machine]
impl Clients {
    #[step]
    fn cycle(&mut self, choices: &mut Choices) {
        let it = &mut self.arbiter;
        let offers = self.senders.iter_mut().map(|sender| sender.offer(choices, |_| ()).is_some());
        it.req_i = offers.zip(0..).map(|(asks, client)| u8::from(asks) << client).sum();
        it.gnt_i = choices.flip();
        self.served = (it.req_o() && it.gnt_i).then(|| (it.req_i, it.idx_o()));
        // A client that does not ask may see a grant, which means nothing.
        let grants = it.gnt_o() & it.req_i;
        if grants != 0 || self.served.is_some() {
            self.grants = grants;
        }
        self.senders
            .iter_mut()
            .zip(0..)
            .for_each(|(sender, at)| _ = sender.settle(grants >> at & 1 == 1));
        it.tick();
    }
}

#[refinement_map(Served, input = it.served, waiting = it.arbiter.req_i == 0 || !it.arbiter.gnt_i)]
fn served(it: &Clients) -> Fair {
    Fair { grants: it.grants, patience: it.patience, passed_over: [0; CLIENTS] }
}

/// It never idles while a client asks and the receiver is ready.
#[rank(Served)]
fn none(_: &Clients) -> u8 {
    0
}

#[test]
fn an_arbiter_is_proved_fair() {
    let search =
        |patience| Search::new(Served, move |_| Clients { patience, ..Clients::default() });
    // It may serve one client twice running, so four turns are not enough for the four others.
    let report = search(4).no_save().exhaust().unwrap_err().to_string();
    assert!(report.contains("starves"), "{report}");
    search(5).no_save().assert_exhaustive();
}
