//! Turns the names of Verilog into those of Rust.

use std::collections::HashSet;

/// These cannot be raw identifiers.
const UNUSABLE: [&str; 5] = ["_", "crate", "self", "Self", "super"];

/// The names that are taken in one struct or one impl.
#[derive(Default)]
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn without(reserved: &[&str]) -> Self {
        Self(reserved.iter().map(|&name| name.into()).collect())
    }

    /// `name` as an identifier. One that is taken gets an underscore.
    pub(super) fn claim(&mut self, name: &str) -> String {
        let mut name = plain(name);
        while UNUSABLE.contains(&&*name) || !self.0.insert(name.clone()) {
            name.push('_');
        }
        format!("r#{name}")
    }
}

/// `lane[2]` becomes `lane_2`.
pub(super) fn plain(name: &str) -> String {
    let letters = name.chars().filter(|&letter| letter != ']');
    let name: String =
        letters.map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
    if name.starts_with(|first: char| !first.is_ascii_digit()) { name } else { format!("_{name}") }
}
