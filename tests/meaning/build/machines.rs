//! The source that every spelling of a combination shares.

use crate::terms::{Inputs, Spelling, Terms};
use crate::{attributes, by_hand};

/// One machine of a combination. The concrete one is at level 0.
pub struct Level<'a> {
    pub number: usize,
    /// The layer whose specification it is.
    pub above: Option<&'a Terms>,
    /// The layer whose concrete machine it is.
    pub below: Option<&'a Terms>,
}

impl Level<'_> {
    pub fn halts(&self) -> bool {
        self.above.is_some_and(|it| it.spec_halts) || self.below.is_some_and(|it| it.machine_halts)
    }

    pub fn chooses(&self) -> bool {
        self.above.is_none_or(|above| above.spec_chooses)
    }

    pub fn hides(&self) -> bool {
        self.above.is_some_and(|above| above.spec_hides)
    }

    pub fn has_history(&self) -> bool {
        self.below.is_some_and(|below| below.history)
    }

    pub fn takes_input(&self) -> bool {
        self.above.is_some_and(|above| above.inputs != Inputs::Unnamed)
    }

    /// A field that is shown needs `==`.
    pub fn place(&self) -> &'static str {
        let spelling = self.above.or(self.below).map(|terms| terms.spelling);
        let may_lack = self.above.is_none() || self.hides();
        if may_lack && spelling == Some(Spelling::WithoutEquality) { "Opaque" } else { "Open" }
    }

    pub fn extras(&self) -> &'static str {
        if self.number == 0 { "extras: Extras," } else { "" }
    }

    fn methods(&self) -> String {
        let (number, place) = (self.number, self.place());
        let burn = if number == 0 {
            "self.extras.fuel = self.extras.fuel.checked_sub(1).unwrap();"
        } else {
            ""
        };
        format!(
            "impl Machine{number} {{
                fn state(&self) -> State {{ State {{ shown: self.shown, place: self.place.0 }} }}
                fn row(&self) -> &crate::table::Row {{ self.tables.at({number}).row(self.state()) }}
                fn advance(&mut self, input: u8, choices: Option<&mut Choices>) {{
                    {burn}
                    let State {{ shown, place }} = self.tables.step({number}, self.state(), input, choices);
                    (self.shown, self.place) = (shown, {place}(place));
                }}
            }}"
        )
    }

    /// The body of a map to this level, from `machine`, which was in the place `before`.
    pub fn projection(&self, before: &str) -> String {
        let (number, place, layer) = (self.number, self.place(), self.number - 1);
        format!(
            "let layer = &machine.tables.layers[{layer}];
            let shown = layer.map(State {{ shown: 0, place: {before} }}, machine.state());
            Machine{number} {{
                shown,
                place: {place}(layer.spec.start_showing(shown).place),
                tables: machine.tables.clone(),
            }}"
        )
    }
}

pub fn test(number: usize, layers: &[Terms]) -> String {
    let levels = Vec::from_iter((0..=layers.len()).map(|number| Level {
        number,
        above: number.checked_sub(1).map(|above| &layers[above]),
        below: layers.get(number),
    }));
    let is_by_hand = layers[0].spelling == Spelling::ByHand;
    let machine = if is_by_hand { by_hand::machine } else { attributes::machine };
    let map = if is_by_hand { by_hand::map } else { attributes::map };
    let machines: String = levels.iter().map(|level| machine(level) + &level.methods()).collect();
    let maps: String =
        layers.iter().zip(&levels[1..]).map(|(terms, spec)| map(terms, spec)).collect();
    let (names, place) =
        (if layers.len() == 1 { "Map0" } else { "(Map0, Map1)" }, levels[0].place());
    format!(
        "#[allow(unused, clippy::all)]
        mod combination_{number} {{
            use super::*;
            {machines}
            {maps}
            impl PartialEq for Machine0 {{
                fn eq(&self, other: &Self) -> bool {{
                    (self.state(), self.extras.noise) == (other.state(), other.extras.noise)
                }}
            }}
            impl Eq for Machine0 {{}}
            impl Hash for Machine0 {{
                fn hash<H: Hasher>(&self, hasher: &mut H) {{ (self.state(), self.extras.noise).hash(hasher) }}
            }}

            #[test]
            fn every_driver_agrees_with_the_reference() {{
                let new = |tables: &Tables, extras| {{
                    let State {{ shown, place }} = crate::expected::start(&tables.layers);
                    Machine0 {{ shown, place: {place}(place), tables: tables.clone(), extras }}
                }};
                crate::agreement::hold(&{layers:?}, {number}, &crate::drivers::run({names}, new));
            }}
        }}\n"
    )
}
