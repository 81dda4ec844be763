//! What is done alike for every design: starting it, and working out a wire from its logic.

use std::collections::{BTreeSet, HashMap};

use refine_logic::{Node, Op, mask};
use refine_runtime::Choices;

use crate::value::{Value, Variable};

/// What `#[verilog]` implements.
pub trait Circuit {
    const DESIGN: &'static Design;

    fn edge(&mut self, asserts: bool);

    fn variable(&self, number: usize) -> &dyn Variable;

    fn variable_mut(&mut self, number: usize) -> &mut dyn Variable;
}

pub struct Design {
    pub variables: &'static [Declaration],
    /// A line for each: its path, its width, and the node for each of its words.
    pub wires: &'static str,
    pub nodes: &'static [u8],
    /// The variable, and the value that resets.
    pub reset: Option<(usize, bool)>,
    pub reset_cycles: u32,
}

pub struct Declaration {
    pub path: &'static str,
    pub width: usize,
    /// The number that [`Op::Word`] has for its first word.
    pub first_word: usize,
    /// If it is a memory, its length.
    pub cells: usize,
    /// The words that start with a value: for each, its place and that value, in eight bytes each.
    pub initial: &'static [u8],
    /// For each word of a register, the bits that have none.
    pub undefined: &'static [u64],
}

impl Declaration {
    fn limbs(&self) -> usize {
        self.width.div_ceil(64)
    }

    /// The bits that its word `at` has.
    fn mask(&self, at: usize) -> u64 {
        mask(self.width - 64 * (at % self.limbs()))
    }

    fn initial(&self) -> impl Iterator<Item = (usize, u64)> {
        let pairs = self.initial.as_chunks().0.as_chunks().0.iter();
        pairs.map(|&[at, value]| (u64::from_le_bytes(at) as usize, u64::from_le_bytes(value)))
    }
}

/// Takes a design whose bits are all 0 through power and reset. No assertion holds it meanwhile.
pub fn start<C: Circuit>(mut circuit: C, mut choices: Option<&mut Choices>) -> C {
    for (number, declaration) in C::DESIGN.variables.iter().enumerate() {
        let variable = circuit.variable_mut(number);
        declaration.initial().for_each(|(at, value)| variable.set_word(at, value));
        if let Some(choices) = &mut choices {
            draw_undefined(declaration, variable, choices);
        }
    }
    if let Some((port, level)) = C::DESIGN.reset {
        circuit.variable_mut(port).set_word(0, level.into());
        (0..C::DESIGN.reset_cycles).for_each(|_| circuit.edge(false));
        circuit.variable_mut(port).set_word(0, (!level).into());
    }
    circuit
}

fn draw_undefined(declaration: &Declaration, variable: &mut dyn Variable, choices: &mut Choices) {
    let given: BTreeSet<_> = declaration.initial().map(|(at, _)| at).collect();
    let cells = (0..declaration.cells * declaration.limbs()).filter(|at| !given.contains(at));
    let words = declaration
        .undefined
        .iter()
        .copied()
        .enumerate()
        .chain(cells.map(|at| (at, declaration.mask(at))));
    for (at, undefined) in words.filter(|(_, undefined)| *undefined != 0) {
        let drawn: u64 = choices.bits(64 - undefined.leading_zeros());
        variable.set_word(at, variable.word(at) | drawn & undefined);
    }
}

#[cold]
pub fn fail(place: &str) -> ! {
    panic!("the assertion at {place} failed")
}

pub fn wire<T: Value>(circuit: &impl Circuit, limbs: &[u32]) -> T {
    let mut logic = Logic::of(circuit);
    T::from_limbs(&Vec::from_iter(limbs.iter().map(|&node| logic.value(node))))
}

/// Works out nodes from the present inputs and registers, each once.
pub(crate) struct Logic<'a, C> {
    circuit: &'a C,
    values: HashMap<u32, u64>,
}

impl<'a, C: Circuit> Logic<'a, C> {
    pub(crate) fn of(circuit: &'a C) -> Self {
        Self { circuit, values: HashMap::new() }
    }

    pub(crate) fn value(&mut self, wanted: u32) -> u64 {
        let mut open = vec![wanted];
        while let Some(&number) = open.last() {
            match self.evaluate(Node::from_bytes(&C::DESIGN.nodes.as_chunks().0[number as usize])) {
                Ok(value) => _ = self.values.insert(open.pop().unwrap_or(number), value),
                Err(operand) => open.push(operand),
            }
        }
        self.values[&wanted]
    }

    /// The node's value, or an operand that must be worked out first.
    fn evaluate(&self, node: Node) -> Result<u64, u32> {
        let known = |operand: u32| self.values.get(&operand).copied().ok_or(operand);
        let word = |number: usize, at| {
            self.circuit.variable(number).word(at) & C::DESIGN.variables[number].mask(at)
        };
        let ([a, b, c], variables) = (node.arguments, C::DESIGN.variables);
        Ok(match node.op {
            Op::Const => node.value().unwrap_or_default(),
            Op::Word => {
                let number = variables.partition_point(|it| it.first_word <= a as usize) - 1;
                word(number, a as usize - variables[number].first_word)
            }
            Op::Read if known(a)? >= variables[b as usize].cells as u64 => 0,
            Op::Read => {
                word(b as usize, known(a)? as usize * variables[b as usize].limbs() + c as usize)
            }
            Op::Mux => known(if known(a)? != 0 { b } else { c })?,
            op => op.apply(known(a)?, known(b)?),
        })
    }
}
