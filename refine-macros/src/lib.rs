//! The attributes of Refine. Depend on `refine-runtime`, which re-exports them.
//!
//! Each attribute is parsed into a small model, with every error gathered on the way, and the
//! model is then expanded without failing. After an error the expansion goes on, with stubs where
//! it must, so that the item survives and no second error follows from the first.

mod errors;
mod machine;
mod map;
mod operations;
mod options;
mod rank;
mod signature;
mod tokens;

use proc_macro::TokenStream;

use crate::tokens::keep_precedence;

/// Declares a machine: once on its struct, and once on an impl block.
///
/// **On a struct** or an enum, it declares the state, which needs `Clone` and `Debug`. A
/// specification's fields also need `PartialEq`. A struct's fields may be marked:
///
/// | Marker | Meaning |
/// |---|---|
/// | `#[history(depth = N)]` | Record the value before each step, for `past!`. `N` is from 1 to 4,096. |
/// | `#[history(depth = N, when = EXPR)]` | Record it only before the steps at which `EXPR`, over `self`, holds. |
/// | `#[history(nested)]` | The field is a `#[machine]` struct; keep the history that it declares. |
/// | `#[internal]` | In a specification, never compare this field. |
///
/// **On an impl block**, it takes exactly one `#[step]` method and at most one `#[halted]`:
///
/// | Marker | Signature |
/// |---|---|
/// | `#[step]` | `fn(&mut self)`, optionally with `&mut Choices` and with one input by value |
/// | `#[halted]` | `fn(&self) -> bool` |
///
/// Write `#[machine(no_clone)]` on the struct of a concrete machine that cannot be cloned, such as
/// one that holds a file. It serves every driver but an exhaustive search.
///
/// Write `#[machine(crate = path)]` if `refine_runtime` goes by another name.
#[proc_macro_attribute]
pub fn machine(options: TokenStream, item: TokenStream) -> TokenStream {
    machine::expand(keep_precedence(options.into()), keep_precedence(item.into())).into()
}

/// What `#[machine]` puts on a struct, since a derive sees the fields after `cfg` has acted.
#[doc(hidden)]
#[proc_macro_derive(MachineState, attributes(__refine, history, internal, step, halted))]
pub fn machine_state(item: TokenStream) -> TokenStream {
    machine::derive_state(item.into()).into()
}

/// Declares a refinement map, `fn(&Concrete) -> Spec`, and the unit struct that names it.
///
/// The body ends in a literal of the specification. Each field is a *view*, which is compared
/// with the specification in place:
///
/// | View | Example |
/// |---|---|
/// | a value | `pc: ma.pc - 1` |
/// | a place, with no `.clone()` | `regs: ma.regs` |
/// | a history variable | `pc: past!(ma.pc, 2)` |
/// | a window or an overlay | `mem: host.mem.window(origin, len)` |
/// | a nested literal, compared field by field | `cpu: Cpu { pc: ma.pc }` |
/// | element by element | `guests: host.pcbs.iter().map(\|pcb\| VIEW).collect()`, `array::from_fn(\|i\| VIEW)`, `[VIEW, VIEW]` |
/// | a choice of views | `if`, `match`, `Some(VIEW)` |
///
/// Statements may come first. A body of any other shape is built and then compared.
///
/// | Option | Meaning |
/// |---|---|
/// | `Name` | Comes first. The struct gets the function's visibility. |
/// | `max_stutter = N` | In place of a `#[rank]`: at most `N` stutters in a row. |
/// | `max_skip = K` | One concrete step may match up to `K` steps of the specification. |
/// | `input = EXPR` | The input that the step just consumed, or an `Option` of it. With one, the step must match; without, it must stutter. |
/// | `inputs = EXPR` | The inputs that the step just consumed, as anything that can be iterated. The specification takes exactly one step for each; with none, the step must stutter. |
/// | `waiting = EXPR` | Whether the environment held the machine up in the step just taken. Such a stutter need not lower the rank. |
/// | `spec_rank = path` | A `fn(&Spec) -> rank`. While it falls, the specification may take steps that change only `#[internal]` fields. |
/// | `crate = path` | Where `refine_runtime` is. |
#[proc_macro_attribute]
pub fn refinement_map(options: TokenStream, item: TokenStream) -> TokenStream {
    map::expand(keep_precedence(options.into()), keep_precedence(item.into())).into()
}

/// Gives the map `Name` its rank: `#[rank(Name)] fn(&Concrete) -> R`, which every stutter lowers.
///
/// `R` is an unsigned integer, a `bool`, or a tuple of them, compared from the left. Add
/// `crate = path` if `refine_runtime` goes by another name.
#[proc_macro_attribute]
pub fn rank(options: TokenStream, item: TokenStream) -> TokenStream {
    rank::expand(keep_precedence(options.into()), keep_precedence(item.into())).into()
}

/// Makes the methods of a trait the operations of a test: `#[operations(Name, model = Type)]`.
///
/// Implement the trait for the model, which is the specification, and for the system under test.
/// `Search::operations(Name, ..)` then makes the same calls on both, and compares each result.
///
/// The model needs `Clone` and `Debug`, and the system nothing. Arguments need `Clone` and `Debug`,
/// and results `PartialEq` and `Debug`. A method takes `&self` or `&mut self`. It may borrow an
/// argument, as in `&str` or `&[u8]`, and may not borrow its result.
///
/// | On | Marker | Meaning |
/// |---|---|---|
/// | an argument | none | Its type draws itself, through `Draw`. |
/// | an argument | `#[draw(RANGE)]` | An integer in the range. While that is empty, the method is not called. |
/// | an argument | `#[draw(with = FUNCTION)]` | What a function or closure draws from `&mut Choices`. |
/// | a method | `#[when(EXPR)]` | It is called only while this holds. |
/// | a method | `#[weight(N)]` | How often it is called, against 1 for the others. |
///
/// `#[when]` and `#[draw]` may read `model`, and `#[draw]` the earlier arguments too.
///
/// A method that takes `&mut Choices` is nondeterministic. The system gets the search's own
/// choices. The model is tried with every sequence of them, and may afterwards be in any of the
/// states that gave the system's result.
///
/// | Option | Meaning |
/// |---|---|
/// | `Name` | Comes first. It defines a unit struct, with the trait's visibility. |
/// | `model = Type` | The model. It must name every parameter that the trait has. |
/// | `block_on = FUNCTION` | Runs the future of each `async fn` to its end, as `pollster::block_on` does. |
/// | `crate = path` | Where `refine_runtime` is. |
#[proc_macro_attribute]
pub fn operations(options: TokenStream, item: TokenStream) -> TokenStream {
    operations::expand(keep_precedence(options.into()), keep_precedence(item.into())).into()
}
