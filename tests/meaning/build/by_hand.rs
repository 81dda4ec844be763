//! A combination's machines and maps, as impls of the public traits.

use crate::machines::Level;
use crate::terms::{Inputs, Terms};

pub fn machine(level: &Level<'_>) -> String {
    let (number, extras, chooses, halts) =
        (level.number, level.extras(), level.chooses(), level.halts());
    let (input, letter) = if level.takes_input() { ("u8", "input") } else { ("()", "0") };
    // The row before the latest step, and the row now.
    let history = match level.has_history() {
        true => "type History = (u8, u8);
            fn start_history(&self) -> (u8, u8) { (self.place.0.row, self.place.0.row) }
            fn after_step(&self, history: &mut (u8, u8)) { *history = (history.1, self.place.0.row) }",
        false => "type History = (); fn start_history(&self) {}",
    };
    format!(
        "#[derive(Clone, Debug)]
        struct Machine{number} {{ shown: u8, place: Open, tables: Tables, {extras} }}
        impl runtime::State for Machine{number} {{ {history} }}
        impl runtime::Machine for Machine{number} {{
            type Input = {input};
            const CHOOSES: bool = {chooses};
            const HALTS: bool = {halts};
            fn step(&mut self, input: {input}, choices: &mut Choices) {{ self.advance({letter}, Some(choices)) }}
            fn halted(&self) -> bool {{ self.row().halted }}
        }}
        impl runtime::Observable for Machine{number} {{
            fn looks_like(&self, other: &Self) -> bool {{ self.shown == other.shown }}
        }}"
    )
}

pub fn map(terms: &Terms, spec: &Level<'_>) -> String {
    let (from, to) = (spec.number - 1, spec.number);
    let Terms { max_skip, max_stutter, spec_rank, waiting, .. } = terms;
    let (named, several) = (terms.inputs != Inputs::Unnamed, terms.inputs == Inputs::Several);
    let (input, inputs) = match named {
        true => ("u8", "machine.row().view.inputs.iter().copied()"),
        false => ("()", "[()].into_iter()"),
    };
    let body = spec.projection(if terms.history {
        "Place { row: history.0, count: 0 }"
    } else {
        "machine.place.0"
    });
    let arguments =
        format!("machine: &Machine{from}, history: &<Machine{from} as runtime::State>::History");
    format!(
        "#[derive(Clone, Copy)]
        struct Map{from};
        impl runtime::RefinementMap<Machine{from}> for Map{from} {{
            type Spec = Machine{to};
            const MAX_SKIP: usize = {max_skip};
            const NAMES_INPUT: bool = {named};
            const SEVERAL_INPUTS: bool = {several};
            const SPEC_STUTTERS: bool = {spec_rank};
            const WAITS: bool = {waiting};
            fn project({arguments}) -> Machine{to} {{ {body} }}
            fn input({arguments}) -> Option<{input}> {{ {inputs}.next() }}
            fn inputs({arguments}, each: impl FnMut({input})) {{ {inputs}.for_each(each) }}
            fn waiting({arguments}) -> bool {{ machine.row().view.waiting }}
            fn spec_rank(spec: &Machine{to}) -> impl runtime::WellFounded + 'static {{ spec.row().spec_rank }}
        }}
        impl runtime::Rank<Machine{from}> for Map{from} {{
            type Value = u8;
            const MAX_STUTTER: Option<u64> = {max_stutter:?};
            fn rank(machine: &Machine{from}) -> u8 {{ machine.row().view.rank }}
        }}"
    )
}
