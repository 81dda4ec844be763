//! How many guests there are, how large, and what they run.

use super::isa::{Code, PAGE};
use super::paging::Layout;

/// A set of guests that fits a host.
#[derive(Clone, Debug)]
pub struct Config {
    programs: Vec<Code>,
    guest_words: usize,
}

/// Why a set of guests cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ConfigError {
    #[error("there must be at least one guest")]
    NoGuests,
    #[error(
        "a guest cannot have {0} words: the range is {min} to {max}",
        min = Config::MIN_GUEST_WORDS,
        max = Config::MAX_GUEST_WORDS
    )]
    GuestSize(usize),
    #[error(
        "a guest cannot have {0} words: use whole pages of {PAGE}, such as {nearest}",
        nearest = .0.next_multiple_of(PAGE as usize)
    )]
    PartPage(usize),
    #[error(
        "{guests} guests of {words} words do not fit in the host's {max} words: at most {fit} do",
        max = Config::MAX_HOST_WORDS
    )]
    HostFull { guests: usize, words: usize, fit: usize },
}

impl Config {
    pub const DEFAULT_GUESTS: usize = 3;
    pub const MIN_GUEST_WORDS: usize = 1 << 12;
    pub const MAX_GUEST_WORDS: usize = 1 << 26;
    /// One GiB. A check holds a few copies of it.
    pub const MAX_HOST_WORDS: usize = 1 << 28;

    /// `guests` guests, which take the `programs` in turn.
    pub fn new(programs: &[Code], guests: usize, guest_words: usize) -> Result<Self, ConfigError> {
        Self::check_size(if programs.is_empty() { 0 } else { guests }, guest_words)?;
        Ok(Self { programs: programs.iter().cycle().take(guests).cloned().collect(), guest_words })
    }

    pub(super) fn check_size(guests: usize, guest_words: usize) -> Result<(), ConfigError> {
        if guests == 0 {
            return Err(ConfigError::NoGuests);
        }
        if !(Self::MIN_GUEST_WORDS..=Self::MAX_GUEST_WORDS).contains(&guest_words) {
            return Err(ConfigError::GuestSize(guest_words));
        }
        if !guest_words.is_multiple_of(PAGE as usize) {
            return Err(ConfigError::PartPage(guest_words));
        }
        let fit = Self::most_guests(guest_words);
        if guests > fit {
            return Err(ConfigError::HostFull { guests, words: guest_words, fit });
        }
        Ok(())
    }

    /// How many guests of this size fit in the host, with their page tables.
    pub(super) fn most_guests(guest_words: usize) -> usize {
        Self::MAX_HOST_WORDS / (guest_words + Layout::table_words(guest_words as u32) as usize)
    }

    pub fn guests(&self) -> usize {
        self.programs.len()
    }

    pub fn guest_words(&self) -> usize {
        self.guest_words
    }

    /// Each guest's program.
    pub fn programs(&self) -> &[Code] {
        &self.programs
    }
}
