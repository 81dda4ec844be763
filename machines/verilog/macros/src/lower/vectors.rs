//! Operations on signals of any width, as operations on words.
//!
//! A signal is its bits, lowest first. Where two are taken, they have the same width.

use refine_logic::Op;

use super::graph::{Bit, Graph};

/// `bits`, cut or extended to `width`.
pub(super) fn resized(bits: &[Bit], width: usize, is_signed: bool) -> Vec<Bit> {
    let fill = bits.last().copied().filter(|_| is_signed).unwrap_or(Bit::Zero);
    bits.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub(super) fn constant(value: u64, width: usize) -> Vec<Bit> {
    let is_set = |at: usize| at < 64 && value >> at & 1 == 1;
    (0..width).map(|at| if is_set(at) { Bit::One } else { Bit::Zero }).collect()
}

impl Graph {
    /// For an operation that carries nothing from word to word.
    pub(super) fn each_word(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        let pairs = a.chunks(64).zip(b.chunks(64));
        let words = pairs.flat_map(|(a, b)| {
            let operands = [self.word(a), self.word(b)];
            let result = self.apply(op, operands[0], operands[1]);
            self.bits(result, a.len())
        });
        words.collect()
    }

    pub(super) fn gate(&mut self, op: Op, a: Bit, b: Bit) -> Bit {
        self.each_word(op, &[a], &[b])[0]
    }

    pub(super) fn not(&mut self, bit: Bit) -> Bit {
        self.gate(Op::Xor, bit, Bit::One)
    }

    pub(super) fn inverted(&mut self, bits: &[Bit]) -> Vec<Bit> {
        self.each_word(Op::Xor, bits, &vec![Bit::One; bits.len()])
    }

    /// Joins with `join` what `test` says of each pair of words.
    pub(super) fn reduce(&mut self, [test, join]: [Op; 2], a: &[Bit], b: &[Bit]) -> Bit {
        let mut result = self.constant((join == Op::And).into());
        for (a, b) in self.words(a).into_iter().zip(self.words(b)) {
            let holds = self.apply(test, a, b);
            result = self.apply(join, result, holds);
        }
        self.bit(result)
    }

    pub(super) fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        self.reduce([Op::Eq, Op::And], a, b)
    }

    pub(super) fn any(&mut self, bits: &[Bit]) -> Bit {
        let mut distinct = bits.to_vec();
        distinct.dedup();
        let none = self.equal(&distinct, &constant(0, distinct.len()));
        self.not(none)
    }

    pub(super) fn less(&mut self, a: &[Bit], b: &[Bit], is_signed: bool) -> Bit {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        if let (true, Some(sign_a), Some(sign_b)) = (is_signed, a.last_mut(), b.last_mut()) {
            std::mem::swap(sign_a, sign_b);
        }
        let mut result = self.constant(0);
        for (a, b) in self.words(&a).into_iter().zip(self.words(&b)) {
            let [is_less, is_same] = [Op::Less, Op::Eq].map(|op| self.apply(op, a, b));
            let from_below = self.apply(Op::And, is_same, result);
            result = self.apply(Op::Or, is_less, from_below);
        }
        self.bit(result)
    }

    pub(super) fn mux(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        let is_uniform = |bits: &[Bit]| bits.len() > 1 && bits.iter().all(|bit| *bit == bits[0]);
        if is_uniform(then) && is_uniform(otherwise) {
            return self.mux(condition, &then[..1], &otherwise[..1]).repeat(then.len());
        }
        let condition = self.word(&[condition]);
        let words = then.chunks(64).zip(otherwise.chunks(64)).flat_map(|(then, otherwise)| {
            if then == otherwise {
                return then.to_vec();
            }
            let arms = [self.word(then), self.word(otherwise)];
            let result = self.choose(condition, arms[0], arms[1]);
            self.bits(result, then.len())
        });
        words.collect()
    }

    /// `op` is `Add` or `Sub`. Each word has a bit to spare, for the carry or the borrow.
    pub(super) fn sum(&mut self, op: Op, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        if a.len() <= 64 {
            return self.each_word(op, a, b);
        }
        let (mut result, mut carry) = (Vec::new(), Bit::Zero);
        for (a, b) in a.chunks(63).zip(b.chunks(63)) {
            let [a, b, carried] = [a, b, &[carry]].map(|bits| resized(bits, a.len() + 1, false));
            let partial = self.each_word(op, &a, &b);
            result.extend(self.each_word(op, &partial, &carried));
            carry = result.pop().unwrap_or(Bit::Zero);
        }
        result
    }

    pub(super) fn negated_if(&mut self, condition: Bit, bits: &[Bit]) -> Vec<Bit> {
        let negated = self.sum(Op::Sub, &constant(0, bits.len()), bits);
        self.mux(condition, &negated, bits)
    }

    pub(super) fn product(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        if a.len() <= 64 {
            return self.each_word(Op::Mul, a, b);
        }
        let mut result = constant(0, a.len());
        for (of_a, digit_a) in a.chunks(32).enumerate() {
            for (of_b, digit_b) in b[..a.len() - 32 * of_a].chunks(32).enumerate() {
                let [digit_a, digit_b] = [digit_a, digit_b].map(|digit| resized(digit, 64, false));
                let (partial, at) =
                    (self.each_word(Op::Mul, &digit_a, &digit_b), 32 * (of_a + of_b));
                let upper =
                    self.sum(Op::Add, &result[at..], &resized(&partial, a.len() - at, false));
                result.splice(at.., upper);
            }
        }
        result
    }

    /// `op` is `Div` or `Rem`. The quotient is rounded towards 0.
    pub(super) fn divided(&mut self, op: Op, a: &[Bit], b: &[Bit], is_signed: bool) -> Vec<Bit> {
        if let (true, Some(&sign_a), Some(&sign_b)) = (is_signed, a.last(), b.last()) {
            let (a, b) = (self.negated_if(sign_a, a), self.negated_if(sign_b, b));
            let sign = if op == Op::Div { self.gate(Op::Xor, sign_a, sign_b) } else { sign_a };
            let result = self.divided(op, &a, &b, false);
            return self.negated_if(sign, &result);
        }
        if a.len() <= 64 {
            return self.each_word(op, a, b);
        }
        let (mut quotient, mut rest) = (a.to_vec(), constant(0, a.len()));
        let divisor = resized(b, a.len() + 1, false);
        for at in (0..a.len()).rev() {
            rest.insert(0, a[at]);
            let (is_less, reduced) =
                (self.less(&rest, &divisor, false), self.sum(Op::Sub, &rest, &divisor));
            rest = self.mux(is_less, &rest[..a.len()], &reduced[..a.len()]);
            quotient[at] = self.not(is_less);
        }
        let is_defined = self.any(b);
        self.mux(is_defined, if op == Op::Div { &quotient } else { &rest }, &constant(0, a.len()))
    }

    pub(super) fn power(&mut self, base: &[Bit], exponent: &[Bit]) -> Vec<Bit> {
        let mut result = constant(1, base.len());
        for &bit in exponent.iter().rev() {
            result = self.product(&result, &result);
            let more = self.product(&result, base);
            result = self.mux(bit, &more, &result);
        }
        result
    }

    /// The lowest `width` bits after a shift to the right, which brings in `fill`.
    pub(super) fn shifted_right(
        &mut self,
        bits: &[Bit],
        amount: &[Bit],
        fill: Bit,
        width: usize,
    ) -> Vec<Bit> {
        let extended = |bits: &[Bit], width| resized(&[bits, &[fill]].concat(), width, true);
        if bits.len().max(width).max(amount.len()) <= 64 {
            let (value, amount) = (self.word(&extended(bits, 64)), self.word(amount));
            let result =
                self.apply(if fill == Bit::Zero { Op::Shr } else { Op::Sar }, value, amount);
            return self.bits(result, width);
        }
        let stages = amount.len().min(bits.len().next_power_of_two().trailing_zeros() as usize);
        let mut result = extended(bits, width + (1 << stages) - 1);
        for stage in (0..stages).rev() {
            let (step, kept) = (1 << stage, width + (1 << stage) - 1);
            result = self.mux(amount[stage], &result[step..step + kept], &result[..kept]);
        }
        let is_too_far = self.any(&amount[stages..]);
        self.mux(is_too_far, &vec![fill; width], &result)
    }

    pub(super) fn shifted_left(&mut self, bits: &[Bit], amount: &[Bit]) -> Vec<Bit> {
        if bits.len().max(amount.len()) <= 64 {
            let (value, amount) = (self.word(bits), self.word(amount));
            let result = self.apply(Op::Shl, value, amount);
            return self.bits(result, bits.len());
        }
        let stages = amount.len().min(bits.len().next_power_of_two().trailing_zeros() as usize);
        let mut result = bits.to_vec();
        for (stage, &bit) in amount[..stages].iter().enumerate() {
            let moved =
                resized(&[constant(0, 1 << stage), result.clone()].concat(), bits.len(), false);
            result = self.mux(bit, &moved, &result);
        }
        let is_too_far = self.any(&amount[stages..]);
        self.mux(is_too_far, &constant(0, bits.len()), &result)
    }
}
