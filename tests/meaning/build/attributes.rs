//! A combination's machines and maps, written with the attributes.

use crate::machines::Level;
use crate::terms::{Inputs, Terms};

fn only_if(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

pub fn machine(level: &Level<'_>) -> String {
    let (number, place, extras) = (level.number, level.place(), level.extras());
    let internal = only_if(level.hides(), "#[internal]");
    let history = only_if(level.has_history(), "#[history(depth = 1)]");
    let (input, letter) = if level.takes_input() { ("input: u8,", "input") } else { ("", "0") };
    let (choices, source) =
        if level.chooses() { ("choices: &mut Choices", "Some(choices)") } else { ("", "None") };
    let halted = only_if(level.halts(), "#[halted] fn done(&self) -> bool { self.row().halted }");
    format!(
        "#[machine] #[derive(Clone, Debug)]
        struct Machine{number} {{ shown: u8, {internal} {history} place: {place}, tables: Tables, {extras} }}
        #[machine]
        impl Machine{number} {{
            #[step] fn go(&mut self, {input} {choices}) {{ self.advance({letter}, {source}) }}
            {halted}
        }}"
    )
}

pub fn map(terms: &Terms, spec: &Level<'_>) -> String {
    let (from, to) = (spec.number - 1, spec.number);
    let options = [
        only_if(terms.inputs == Inputs::One, "input = machine.row().view.inputs.first().copied(),"),
        only_if(terms.inputs == Inputs::Several, "inputs = machine.row().view.inputs.iter(),"),
        only_if(terms.max_skip > 1, &format!("max_skip = {},", terms.max_skip)),
        &terms.max_stutter.map(|bound| format!("max_stutter = {bound},")).unwrap_or_default(),
        only_if(terms.spec_rank, "spec_rank = |spec| spec.row().spec_rank,"),
        only_if(terms.waiting, "waiting = machine.row().view.waiting,"),
    ]
    .concat();
    let body = spec.projection(if terms.history {
        "past!(machine.place, 1).0"
    } else {
        "machine.place.0"
    });
    let rank = format!(
        "#[rank(Map{from})] fn rank{from}(machine: &Machine{from}) -> u8 {{ machine.row().view.rank }}"
    );
    let rank = only_if(terms.max_stutter.is_none(), &rank);
    format!(
        "#[refinement_map(Map{from}, {options})]
        fn map{from}(machine: &Machine{from}) -> Machine{to} {{ {body} }}
        {rank}"
    )
}
