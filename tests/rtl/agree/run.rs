//! Drives a module as `run.h` does.

use std::fmt::Write;

use refine_verilog::__private::Value;

pub struct Run {
    cycles: u64,
    is_quiet: bool,
    seed: u64,
    line: String,
}

impl Run {
    pub fn from_arguments() -> (String, Self) {
        let arguments = Vec::from_iter(std::env::args());
        let (cycles, is_quiet) = (arguments[2].parse().unwrap(), arguments.len() > 3);
        (arguments[1].clone(), Self { cycles, is_quiet, seed: 1, line: String::new() })
    }

    fn next(&mut self) -> u64 {
        self.seed ^= self.seed << 13;
        self.seed ^= self.seed >> 7;
        self.seed ^= self.seed << 17;
        self.seed
    }

    pub fn resets(&mut self) -> bool {
        self.next() % 500 == 0
    }

    /// Some values are all zeros, all ones or sparse. So a single bit is mostly 0, and a flush is rare.
    pub fn draw<T: Value>(&mut self, width: usize) -> T {
        let (kind, mut value) = (self.next() >> 61, T::ZERO);
        for at in 0..width.div_ceil(64) {
            let word = match kind {
                0 => 0,
                1 => !0,
                2 | 3 => self.next() & self.next() & self.next(),
                _ => self.next(),
            };
            value.set_limb(at, word >> (64 * at + 64).saturating_sub(width));
        }
        value
    }

    pub fn show<T: Value>(&mut self, name: &str, value: T) {
        _ = write!(self.line, "{name}=");
        let top = (0..T::LIMBS).rfind(|&at| value.limb(at) != 0).unwrap_or(0);
        (0..=top).rev().for_each(|at| _ = write!(self.line, "{:x} ", value.limb(at)));
    }

    pub fn cycles<M>(
        &mut self,
        mut module: M,
        tick: impl Fn(&mut M),
        drive: impl Fn(&mut M, &mut Self),
        show: impl Fn(&M, &mut Self),
    ) {
        for left in (0..self.cycles).rev() {
            let is_shown = !self.is_quiet || left == 0;
            drive(&mut module, self);
            is_shown.then(|| show(&module, self));
            tick(&mut module);
            if is_shown {
                show(&module, self);
                println!("{}", std::mem::take(&mut self.line));
            }
        }
    }
}
