//! A design as variables and logic: all that the Rust is written from.

use refine_logic::{Node, Op};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The number of a node.
pub(crate) type NodeId = u32;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Netlist {
    pub(crate) variables: Vec<Variable>,
    pub(crate) wires: Vec<Wire>,
    #[serde(serialize_with = "write_nodes", deserialize_with = "read_nodes")]
    pub(crate) nodes: Vec<Node>,
    /// What an edge of the clock does.
    pub(crate) checks: Vec<Check>,
    pub(crate) updates: Vec<Update>,
    pub(crate) writes: Vec<Write>,
    /// What the asynchronous resets do that the edge itself has raised.
    pub(crate) resets: Vec<Update>,
}

/// An input, a register or a memory.
#[derive(Serialize, Deserialize)]
pub(crate) struct Variable {
    /// The names of the scopes that it is in, and then its own.
    pub(crate) path: Vec<String>,
    /// Of an element, if it has several.
    pub(crate) width: usize,
    pub(crate) shape: Shape,
    /// Each word that does not start as 0, by its place in the variable.
    pub(crate) initial: Vec<(usize, u64)>,
    /// For each word of a register, the bits that have no initial value.
    pub(crate) undefined: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Shape {
    Input,
    Register,
    /// Of so many registers.
    Array(usize),
    Memory(usize),
}

impl Variable {
    /// The words of one element.
    pub(crate) fn limbs(&self) -> usize {
        self.width.div_ceil(64)
    }

    /// The variables' words are numbered in order, for [`Op::Word`]. A memory has none.
    pub(crate) fn words(&self) -> usize {
        match self.shape {
            Shape::Input | Shape::Register => self.limbs(),
            Shape::Array(length) => length * self.limbs(),
            Shape::Memory(_) => 0,
        }
    }
}

/// A named value that follows from the variables.
#[derive(Serialize, Deserialize)]
pub(crate) struct Wire {
    pub(crate) path: Vec<String>,
    pub(crate) width: usize,
    pub(crate) is_output: bool,
    /// Lowest first.
    pub(crate) limbs: Vec<NodeId>,
}

/// Some bits of a word take a new value.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Update {
    pub(crate) word: u32,
    pub(crate) shift: usize,
    pub(crate) width: usize,
    pub(crate) old: NodeId,
    pub(crate) new: NodeId,
}

/// A write to a memory. Of two to one cell, the later wins.
#[derive(Serialize, Deserialize)]
pub(crate) struct Write {
    pub(crate) memory: usize,
    pub(crate) is_enabled: NodeId,
    pub(crate) address: NodeId,
    /// For each word of the cell, its new value and which of its bits take that.
    pub(crate) limbs: Vec<(NodeId, NodeId)>,
}

/// An assertion.
#[derive(Serialize, Deserialize)]
pub(crate) struct Check {
    pub(crate) fails: NodeId,
    /// Its file and line.
    pub(crate) place: String,
}

fn write_nodes<S: Serializer>(nodes: &[Node], serializer: S) -> Result<S::Ok, S::Error> {
    let numbers = |Node { op, arguments: [a, b, c] }: &Node| [*op as u32, *a, *b, *c];
    serializer.collect_seq(nodes.iter().map(numbers))
}

fn read_nodes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Node>, D::Error> {
    let node =
        |[op, arguments @ ..]: [u32; 4]| Some(Node { op: *Op::ALL.get(op as usize)?, arguments });
    let nodes = Vec::deserialize(deserializer)?.into_iter().map(node).collect::<Option<_>>();
    nodes.ok_or_else(|| serde::de::Error::custom("an operation is unknown"))
}
