//! Times rivals side by side.

use std::time::Instant;

/// The seconds that each rival takes at its best. They take turns, so that a slow moment of the
/// machine is as likely to hit one as another.
pub fn race<const N: usize>(rounds: usize, mut rivals: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (rival, best) in rivals.iter_mut().zip(&mut best) {
            let started = Instant::now();
            rival();
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    best
}
