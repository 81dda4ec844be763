//! Builds the graph of word operations, each once, and as simple as is plain to see.

use std::collections::HashMap;

use refine_logic::{Node, Op, mask};

use crate::netlist::NodeId;

/// One bit of a signal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bit {
    Zero,
    One,
    /// A bit of a node, from the lowest.
    Of(NodeId, u8),
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    /// For each node, the bits that may be set.
    possible: Vec<u64>,
    numbers: HashMap<Node, NodeId>,
}

impl Graph {
    pub(super) fn add(&mut self, op: Op, arguments: [u32; 3], possible: u64) -> NodeId {
        if possible == 0 && op != Op::Const {
            return self.constant(0);
        }
        *self.numbers.entry(Node { op, arguments }).or_insert_with_key(|&node| {
            self.nodes.push(node);
            self.possible.push(possible);
            self.nodes.len() as NodeId - 1
        })
    }

    pub(super) fn constant(&mut self, value: u64) -> NodeId {
        self.add(Op::Const, Node::constant(value).arguments, value)
    }

    pub(super) fn value(&self, node: NodeId) -> Option<u64> {
        self.nodes[node as usize].value()
    }

    pub(super) fn apply(&mut self, op: Op, a: NodeId, b: NodeId) -> NodeId {
        let commutes = matches!(op, Op::And | Op::Or | Op::Xor | Op::Add | Op::Mul | Op::Eq);
        let (a, b) = if commutes && (self.value(a).is_some(), a) > (self.value(b).is_some(), b) {
            (b, a)
        } else {
            (a, b)
        };
        let (of_a, of_b) = (self.possible[a as usize], self.possible[b as usize]);
        let up_to = |most: u64| mask(64 - most.leading_zeros() as usize);
        let possible = match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => return self.constant(op.apply(a, b)),
            (Op::And, _, Some(kept)) if of_a & !kept == 0 => return a,
            (Op::Or, _, Some(set)) if of_a & !set == 0 => return b,
            (Op::Or | Op::Xor | Op::Add | Op::Sub | Op::Shl | Op::Shr | Op::Sar, _, Some(0)) => {
                return a;
            }
            (Op::Mul, _, Some(1)) => return a,
            (Op::And | Op::Or, ..) if a == b => return a,
            (Op::Xor, ..)
                if self.nodes[a as usize].op == Op::Xor
                    && self.nodes[a as usize].arguments[1] == b =>
            {
                return self.nodes[a as usize].arguments[0];
            }
            (Op::Eq, _, Some(1)) if of_a == 1 => return a,
            (Op::Eq, _, Some(0)) if of_a == 1 => return self.with(Op::Xor, a, 1),
            (Op::Eq, _, Some(value)) if value & !of_a != 0 => 0,
            (Op::Less, _, Some(0)) => 0,
            (Op::Less, _, Some(bound)) if of_a < bound => return self.constant(1),
            (Op::And, ..) => of_a & of_b,
            (Op::Or | Op::Xor, ..) => of_a | of_b,
            (Op::Add, ..) => up_to(of_a.saturating_add(of_b)),
            (Op::Mul, ..) => up_to(of_a.saturating_mul(of_b)),
            (Op::Shl | Op::Shr | Op::Sar, _, Some(amount)) => op.apply(of_a, amount),
            (Op::Shr | Op::Div | Op::Rem, ..) => up_to(of_a),
            (Op::Eq | Op::Less | Op::Parity, ..) => 1,
            _ => u64::MAX,
        };
        self.add(op, [a, b, 0], possible)
    }

    /// As [`apply`](Self::apply), with a constant.
    pub(super) fn with(&mut self, op: Op, a: NodeId, value: u64) -> NodeId {
        let b = self.constant(value);
        self.apply(op, a, b)
    }

    pub(super) fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let Node { op, arguments: [inner, flip, _] } = self.nodes[condition as usize];
        match (self.value(condition), self.value(then), self.value(otherwise)) {
            (Some(0), ..) => otherwise,
            (Some(_), ..) => then,
            _ if then == otherwise => then,
            (_, Some(1), Some(0)) => condition,
            // Muxes on a condition and on its negation can then share a branch.
            _ if op == Op::Xor && self.value(flip) == Some(1) => {
                self.choose(inner, otherwise, then)
            }
            _ => {
                let possible = self.possible[then as usize] | self.possible[otherwise as usize];
                self.add(Op::Mux, [condition, then, otherwise], possible)
            }
        }
    }

    /// The lowest bits of a node.
    pub(super) fn bits(&self, node: NodeId, width: usize) -> Vec<Bit> {
        let bit = |at| match (self.possible[node as usize] >> at & 1, self.value(node)) {
            (0, _) => Bit::Zero,
            (_, Some(_)) => Bit::One,
            (_, None) => Bit::Of(node, at),
        };
        (0..width as u8).map(bit).collect()
    }

    pub(super) fn bit(&self, node: NodeId) -> Bit {
        self.bits(node, 1)[0]
    }

    /// The node that has these bits, at most 64, and zeros above them.
    pub(super) fn word(&mut self, bits: &[Bit]) -> NodeId {
        let ones = bits.iter().rev().fold(0, |ones, bit| ones << 1 | u64::from(*bit == Bit::One));
        let (mut word, mut at) = (self.constant(ones), 0);
        while at < bits.len() {
            let Bit::Of(node, first) = bits[at] else {
                at += 1;
                continue;
            };
            let copies = bits[at..].iter().take_while(|bit| **bit == bits[at]).count();
            // A bit that is known to be 0 does not end a run of neighbours.
            let possible = self.possible[node as usize];
            let continues = |(bit, from): &(&Bit, u8)| match bit {
                Bit::Zero => possible >> from & 1 == 0,
                _ => **bit == Bit::Of(node, *from),
            };
            let run = bits[at..].iter().zip(first..64).take_while(continues).count();
            let lowered = self.with(Op::Shr, node, first.into());
            let mut part = self.with(Op::And, lowered, mask(if copies > 1 { 1 } else { run }));
            if copies > 1 {
                part = self.with(Op::Mul, part, mask(copies));
            }
            part = self.with(Op::Shl, part, at as u64);
            word = self.apply(Op::Or, word, part);
            at += copies.max(run);
        }
        word
    }

    pub(super) fn words(&mut self, bits: &[Bit]) -> Vec<NodeId> {
        bits.chunks(64).map(|chunk| self.word(chunk)).collect()
    }
}
