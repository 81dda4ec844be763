//! How the drivers make choices, and what they learn from them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

use super::habits::Random;
use super::tape::{Odometer, Player, Tape};
use super::{Choices, Source};

impl Choices {
    const fn new(source: Source) -> Self {
        Self { source, record: None }
    }

    pub(crate) const fn none() -> Self {
        Self::new(Source::None)
    }

    /// Each `stream` of a seed is independent of the others.
    pub(crate) fn random(seed: u64, stream: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        Self::new(Source::Random(Box::new(Random::new(rng))))
    }

    pub(crate) fn replay(tape: Tape) -> Self {
        Self::new(Source::Replay(Box::new(Player::new(tape))))
    }

    pub(crate) fn from_bytes(bytes: Vec<u8>) -> Self {
        Self::new(Source::Bytes(bytes.into_iter()))
    }

    /// The first of all sequences of choices; [`next_sequence`](Self::next_sequence) moves on.
    pub(crate) fn every() -> Self {
        Self::new(Source::Every(Odometer::default()))
    }

    /// Back at the first of all sequences.
    #[inline]
    pub(crate) fn rewound(mut self) -> Self {
        if let Source::Every(odometer) = &mut self.source {
            odometer.rewind();
        }
        self
    }

    /// After the last sequence this returns `false`, and the first comes round again.
    #[inline]
    pub(crate) fn next_sequence(&mut self) -> bool {
        match &mut self.source {
            Source::Every(odometer) => odometer.advance(),
            _ => false,
        }
    }

    /// The values of the sequence that was just drawn.
    pub(crate) fn sequence(&self) -> impl Iterator<Item = u64> {
        let drawn = if let Source::Every(odometer) = &self.source { odometer.drawn() } else { &[] };
        drawn.iter().map(|choice| choice.value)
    }

    /// One of `0..=max` that decides only how likely later choices are, and so needs no record.
    pub(crate) fn unrecorded(&mut self, max: u64) -> u64 {
        match &mut self.source {
            Source::Random(random) => random.up_to(max),
            _ => 0,
        }
    }

    /// Runs `work`, and gives the values that it drew too.
    pub(crate) fn noting_values<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<u64>) {
        let was_recording = self.record.is_some();
        let start = self.record.get_or_insert_default().position();
        let result = work(self);
        let line = self.record.iter().flat_map(|record| record.lines.last()).flatten();
        let values = line.skip(start).map(|choice| choice.value).collect();
        self.record.take_if(|_| !was_recording);
        (result, values)
    }

    /// In a replay, the values that the current step has not drawn yet.
    pub(crate) fn rest_of_step(&self) -> Vec<u64> {
        match &self.source {
            Source::Replay(player) => player.rest_of_line().collect(),
            _ => Vec::new(),
        }
    }

    /// These choices if they are random, or else random ones.
    pub(crate) fn or_random(self) -> Self {
        if matches!(self.source, Source::Random(_)) { self } else { Self::from_seed(0) }
    }

    pub(crate) fn recording(self) -> Self {
        Self { record: Some(Box::default()), ..self }
    }

    pub(crate) fn restart_record(&mut self) {
        self.record = Some(Box::default());
    }

    /// The recorded choices of the latest step, as a saved case spells them.
    pub(crate) fn drawn_in_step(&self) -> String {
        self.record.as_deref().map(Tape::last_line).unwrap_or_default()
    }

    /// What has been drawn since this was last asked.
    pub(crate) fn take_record(&mut self) -> Tape {
        self.record.as_deref_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Each step has a line of the record to itself, so a change to one leaves the others.
    #[inline]
    pub(crate) fn begin_step(&mut self) {
        if let Source::Replay(player) = &mut self.source {
            player.next_line();
        }
        if let Some(record) = &mut self.record {
            record.lines.push(Vec::new());
        }
    }
}
