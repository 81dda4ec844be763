//! The built-in programs.

use refine_runtime::Choices;

use super::isa::Code;
use super::{Config, ConfigError, asm, random};

/// User programs, each on the kernel.
pub(super) const SOURCES: [(&str, &str); 3] = [
    ("sum", include_str!("programs/sum.s")),
    ("fibonacci", include_str!("programs/fibonacci.s")),
    ("remap", include_str!("programs/remap.s")),
];

impl Config {
    /// The default: guests take the user programs in turn. They never end, and do the same work
    /// whatever their size.
    pub fn mixed(guests: usize, guest_words: usize) -> Result<Self, ConfigError> {
        Self::new(&SOURCES.map(|(_, source)| asm::bundled(source)), guests, guest_words)
    }

    /// Guests with random programs.
    pub fn random(
        choices: &mut Choices,
        guests: usize,
        guest_words: usize,
    ) -> Result<Self, ConfigError> {
        Self::check_size(guests, guest_words)?;
        let programs: Vec<Code> =
            (0..guests).map(|_| random::program(choices, guest_words)).collect();
        Self::new(&programs, guests, guest_words)
    }
}
