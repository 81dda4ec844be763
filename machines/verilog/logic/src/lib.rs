//! Logic as a graph of operations on 64-bit words.
//!
//! `#[verilog]` lowers a netlist to this, and turns most of it into Rust. `refine-verilog` works out
//! the rest from the graph, when it is asked for.

/// What a node does. A truth value is 0 or 1, and arithmetic wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Its first two arguments are the low and the high half of a value.
    Const,
    /// The word of the inputs and registers whose number is its first argument.
    Word,
    /// The word of a memory at the address in its first argument. The second is the memory's
    /// number, and the third says which word of a wide cell. Past the end it is 0.
    Read,
    /// The second argument if the first is true, or else the third.
    Mux,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    /// Division by 0 gives 0, and so does the remainder.
    Div,
    Rem,
    /// A shift by 64 or more leaves nothing of the value.
    Shl,
    Shr,
    /// The right shift that copies bit 63.
    Sar,
    Eq,
    Less,
    /// Whether the two arguments have an odd number of ones between them.
    Parity,
}

impl Op {
    /// Each is at the place of its discriminant.
    pub const ALL: [Self; 18] = {
        use Op::*;
        [
            Const, Word, Read, Mux, And, Or, Xor, Add, Sub, Mul, Div, Rem, Shl, Shr, Sar, Eq, Less,
            Parity,
        ]
    };

    /// The result, for an operation on two nodes.
    ///
    /// # Panics
    ///
    /// For any other operation.
    #[inline(always)]
    #[must_use]
    pub const fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div | Self::Rem if b == 0 => 0,
            Self::Div => a / b,
            Self::Rem => a % b,
            Self::Shl | Self::Shr if b >= 64 => 0,
            Self::Shl => a << b,
            Self::Shr => a >> b,
            Self::Sar => (a as i64 >> if b < 64 { b } else { 63 }) as u64,
            Self::Eq => (a == b) as u64,
            Self::Less => (a < b) as u64,
            Self::Parity => (a ^ b).count_ones() as u64 & 1,
            Self::Const | Self::Word | Self::Read | Self::Mux => {
                panic!("it does not take two nodes")
            }
        }
    }
}

/// An operation and its arguments. The nodes among those come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub arguments: [u32; 3],
}

impl Node {
    /// The length of [`to_bytes`](Self::to_bytes).
    pub const BYTES: usize = 13;

    #[must_use]
    pub const fn constant(value: u64) -> Self {
        Self { op: Op::Const, arguments: [value as u32, (value >> 32) as u32, 0] }
    }

    /// Its value, if it is a constant.
    #[must_use]
    pub fn value(&self) -> Option<u64> {
        let [low, high, _] = self.arguments.map(u64::from);
        (self.op == Op::Const).then_some(low | high << 32)
    }

    /// Those of its arguments that are nodes.
    #[must_use]
    pub fn operands(&self) -> &[u32] {
        &self.arguments[..match self.op {
            Op::Const | Op::Word => 0,
            Op::Read => 1,
            Op::Mux => 3,
            _ => 2,
        }]
    }

    pub fn to_bytes(self) -> impl Iterator<Item = u8> {
        [self.op as u8].into_iter().chain(self.arguments.into_iter().flat_map(u32::to_le_bytes))
    }

    #[must_use]
    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        let argument =
            |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| bytes[1 + 4 * at + byte]));
        Self { op: Op::ALL[usize::from(bytes[0])], arguments: std::array::from_fn(argument) }
    }
}

/// A word whose lowest `width` bits are set.
#[must_use]
pub const fn mask(width: usize) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}
