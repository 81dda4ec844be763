//! No prelude, every standard name taken, and methods named like the traits'.
#![no_implicit_prelude]
#![allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]

struct Result;
struct Option;
struct Some;
struct None;
struct Ok;
struct Vec;
struct Box;
struct Clone;
struct Debug;
struct PhantomData;
struct State;
struct Machine;
struct Choices;
struct bool;
struct str;
struct usize;
struct u64;
struct i128;
mod std {}
mod core {}
const f: u8 = 0;
const state: u8 = 0;
const history: u8 = 0;
const spec: u8 = 0;

macro_rules! vec {
    () => {};
}
macro_rules! unreachable {
    () => {};
}
macro_rules! assert {
    () => {};
}

#[crate::facade::refine::machine(crate = crate::facade::refine)]
#[derive(::std::clone::Clone, ::std::fmt::Debug)]
struct Core {
    #[history(depth = 2, when = self.count < 100)]
    count: u32,
    #[history(depth = 1)]
    mem: ::renamed::Mem<u8>,
}

#[crate::facade::refine::machine(crate = crate::facade::refine)]
impl Core {
    #[step]
    fn advance(&mut self) {
        self.count += 1;
    }

    #[halted]
    fn done(&self) -> ::std::primitive::bool {
        self.count == 4
    }
}

macro_rules! decoys {
    ($($name:ident)+) => {
        impl Core {
            $(fn $name(&self) {
                ::std::panic!("a method of the user's was called on {self:?}");
            })+
        }
    };
}

decoys!(step halted clone fmt eq start_history before_step after_step looks_like field typed);

#[::renamed::refinement_map(Same, max_stutter = 0, max_skip = 2, crate = ::renamed)]
fn project(core: &Core) -> Core {
    Core { count: past!(core.count, 0), mem: core.mem }
}

#[::renamed::refinement_map(Ranked, crate = ::renamed)]
fn agrees(core: &Core) -> Core {
    Core { count: core.count, mem: core.mem }
}

#[::renamed::rank(Ranked, crate = ::renamed)]
fn rank(core: &Core) -> u32 {
    core.count
}

#[cfg(test)]
#[::std::prelude::v1::test]
fn no_name_of_the_users_is_mistaken_for_ours() {
    let core = || Core { count: 0, mem: ::renamed::Mem::new(1) };
    let same = ::renamed::Check::new(Same, core()).assert();
    let ranked = ::renamed::Check::new(Ranked, core()).compare_in_full().assert();
    ::std::assert_eq!((same.matches(), ranked.matches()), (4, 4));
}
