//! Writes the source of random maps. `MAPS_SEED` and `MAPS_COUNT` choose others, or more.

mod expressions;
mod types;

use std::path::Path;
use std::{env, fs};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use self::expressions::{Code, Writer};
use self::types::{Dice, Type};

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect("the setting is a number"))
}

fn main() {
    println!("cargo::rerun-if-changed=build");
    let mut dice = Dice(ChaCha8Rng::seed_from_u64(setting("MAPS_SEED", 0)));
    let maps: String = (0..setting("MAPS_COUNT", 100)).map(|at| map(at, &mut dice)).collect();
    let out = env::var_os("OUT_DIR").expect("cargo runs this");
    fs::write(Path::new(&out).join("maps.rs"), maps).expect("the output folder can be written");
}

/// A module with a specification, a map, the map in plain Rust, and a test.
fn map(number: u64, dice: &mut Dice) -> String {
    let (field, hint) = (Type::random(dice, 3), Type::random(dice, 1));
    let imports = if dice.below(3) == 0 {
        "use crate::shadows::{Reversed, Some, array, todo, vec};"
    } else {
        ""
    };
    let mut writer = Writer::new(dice, !imports.is_empty());
    let parts = [writer.of(&hint), writer.of(&field)];
    let Code { view, plain } =
        Code::join("let tick = &Tick::default(); Spec { hint: $0, field: $1 }", &parts);
    format!(
        "mod map_{number} {{
            use crate::prelude::*;
            {imports}
            #[refinement_map(Map)]
            fn map(d: &Data) -> Spec<{field}, {hint}> {{ {view} }}
            fn plain(d: &Data) -> Spec<{field}, {hint}> {{ {plain} }}
            #[test]
            fn means_what_plain_rust_does() {{ crate::verdicts::hold::<Map>(plain, {view:?}) }}
        }}\n"
    )
}
