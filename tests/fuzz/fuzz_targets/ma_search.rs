//! MA's random programs, drawn from a fuzzer's bytes. `MUTATION=ID` plants a bug.
#![no_main]

use std::env::{self, VarError};

use machines::ma::{self, Commitment, Ma, bug};
use machines::mutation::Mutant;
use refine_runtime::Search;

// ANCHOR: target
thread_local! {
    static SEARCH: Search<'static, Commitment, Ma<Mutant>> =
        ma::search(Commitment, mutant()).no_save();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| SEARCH.with(|search| search.fuzz(bytes)));
// ANCHOR_END: target

fn mutant() -> Mutant {
    match env::var("MUTATION") {
        // No mutation has this id.
        Err(VarError::NotPresent) => Mutant(0),
        id => {
            let id = id.unwrap_or_default();
            let found = bug::ALL.iter().find(|mutation| mutation.id.to_string() == id);
            Mutant(found.expect("MUTATION must be an id that `refine mutants ma` lists").id)
        }
    }
}
