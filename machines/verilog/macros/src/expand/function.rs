//! Writes the body of a function, in which each node is worked out only on the branch that needs it.

use std::collections::BTreeMap;
use std::fmt::Write;

use refine_logic::{Node, Op};

use super::fields::Fields;
use crate::netlist::{NodeId, Update};

/// The compiler recurses over both of these, so neither may grow with the design.
const MAX_BLOCK_DEPTH: usize = 40;
const MAX_EXPRESSION_DEPTH: usize = 12;

/// The number of the function's own block.
pub(super) const BODY: usize = 0;

#[derive(Default)]
struct Block<'a> {
    parent: usize,
    depth: usize,
    /// The condition under which it runs, and the value that this then has.
    guard: Option<(NodeId, bool)>,
    /// The nodes that get a name here, last first.
    locals: Vec<NodeId>,
    statements: Vec<Statement<'a>>,
}

/// Writes a statement, given the expressions for its nodes.
type Template<'a> = Box<dyn Fn(&[String]) -> String + 'a>;

enum Statement<'a> {
    Code(Vec<NodeId>, Template<'a>),
    If(NodeId, [usize; 2]),
}

/// Where a node is needed.
#[derive(Clone, Copy)]
struct Need {
    /// The innermost block that holds each of its uses.
    block: usize,
    /// If it has just one use, how deep that is within an expression.
    depth: Option<usize>,
    form: Form,
}

#[derive(Clone, Copy)]
enum Form {
    AsItIs,
    /// A mux, with a block for each side.
    Branches([usize; 2]),
    /// A mux whose condition is known, and so is this node.
    Same(NodeId),
}

pub(super) struct Function<'a> {
    nodes: &'a [Node],
    fields: &'a Fields<'a>,
    blocks: Vec<Block<'a>>,
    needs: BTreeMap<NodeId, Need>,
}

impl<'a> Function<'a> {
    pub(super) fn new(nodes: &'a [Node], fields: &'a Fields<'a>) -> Self {
        Self { nodes, fields, blocks: vec![Block::default()], needs: BTreeMap::new() }
    }

    pub(super) fn push(
        &mut self,
        block: usize,
        nodes: Vec<NodeId>,
        template: impl Fn(&[String]) -> String + 'a,
    ) {
        nodes.iter().for_each(|&node| self.need(node, block, 0));
        self.blocks[block].statements.push(Statement::Code(nodes, Box::new(template)));
    }

    /// Adds an `if`, and gives the blocks for true and for false.
    pub(super) fn branch(&mut self, block: usize, condition: NodeId) -> [usize; 2] {
        self.need(condition, block, 0);
        let sides = self.sides(block, condition);
        self.blocks[block].statements.push(Statement::If(condition, sides));
        sides
    }

    /// Registers that hang on one condition share an `if`, and one that keeps its value is not
    /// written. That gives back much of the source's own control flow. `uses` counts each node's.
    pub(super) fn update(&mut self, block: usize, updates: Vec<Update>, uses: &[u32]) {
        let mut by_condition = BTreeMap::<NodeId, Vec<Update>>::new();
        for mut update in updates {
            while let Some(side) = self.known_side(update.new, block) {
                update.new = side;
            }
            let Node { op, arguments: [condition, ..] } = self.nodes[update.new as usize];
            if op == Op::Mux
                && uses[update.new as usize] == 1
                && self.blocks[block].depth < MAX_BLOCK_DEPTH
            {
                by_condition.entry(condition).or_default().push(update);
            } else if update.new != update.old {
                let fields = self.fields;
                self.push(block, vec![update.new], move |value| fields.store(&update, &value[0]));
            }
        }
        for (condition, updates) in by_condition {
            self.branch(block, condition)
                .into_iter()
                .for_each(|side| self.update(side, updates.clone(), uses));
        }
    }

    /// The text, and how many nodes it works out.
    pub(super) fn finish(mut self) -> (String, usize) {
        // Each use of a node has a higher number, so they are all known by its turn.
        let mut before = NodeId::MAX;
        while let Some((&number, _)) = self.needs.range(..before).next_back() {
            self.place(number);
            before = number;
        }
        (self.block(BODY, None), self.needs.len())
    }

    fn sides(&mut self, parent: usize, condition: NodeId) -> [usize; 2] {
        [true, false].map(|value| {
            let (depth, guard) = (self.blocks[parent].depth + 1, Some((condition, value)));
            self.blocks.push(Block { parent, depth, guard, ..Block::default() });
            self.blocks.len() - 1
        })
    }

    /// For a mux whose condition is known within a block, the side that it takes.
    fn known_side(&self, node: NodeId, mut block: usize) -> Option<NodeId> {
        let Node { op: Op::Mux, arguments: [condition, then, otherwise] } =
            self.nodes[node as usize]
        else {
            return None;
        };
        loop {
            match self.blocks[block].guard? {
                (guard, value) if guard == condition => {
                    return Some(if value { then } else { otherwise });
                }
                _ => block = self.blocks[block].parent,
            }
        }
    }

    fn need(&mut self, node: NodeId, mut block: usize, depth: usize) {
        let mut depth = Some(depth).filter(|&depth| depth < MAX_EXPRESSION_DEPTH);
        if let Some(Need { block: mut other, .. }) = self.needs.get(&node).copied() {
            while block != other {
                let deeper = if self.blocks[block].depth < self.blocks[other].depth {
                    &mut other
                } else {
                    &mut block
                };
                *deeper = self.blocks[*deeper].parent;
            }
            depth = None;
        }
        // A register is read before any is written.
        if self.nodes[node as usize].op == Op::Word {
            (block, depth) = (BODY, None);
        }
        self.needs.insert(node, Need { block, depth, form: Form::AsItIs });
    }

    fn place(&mut self, number: NodeId) {
        let (node, need) = (self.nodes[number as usize], self.needs[&number]);
        let (block, depth) = (need.block, need.depth.map_or(0, |depth| depth + 1));
        if need.depth.is_none() && node.op != Op::Const {
            self.blocks[block].locals.push(number);
        }
        let form = if let Some(side) = self.known_side(number, block) {
            self.need(side, block, depth);
            Form::Same(side)
        } else if node.op == Op::Mux && self.blocks[block].depth < MAX_BLOCK_DEPTH {
            let sides = self.sides(block, node.arguments[0]);
            node.operands()
                .iter()
                .zip([block, sides[0], sides[1]])
                .for_each(|(&operand, block)| self.need(operand, block, depth));
            Form::Branches(sides)
        } else {
            node.operands().iter().for_each(|&operand| self.need(operand, block, depth));
            Form::AsItIs
        };
        self.needs.insert(number, Need { form, ..need });
    }

    fn block(&self, number: usize, value: Option<NodeId>) -> String {
        let (Block { locals, statements, .. }, mut text) = (&self.blocks[number], String::new());
        for &local in locals.iter().rev() {
            _ = writeln!(text, "let n{local}: u64 = {};", self.definition(local));
        }
        for statement in statements {
            text += &match statement {
                Statement::Code(nodes, template) => {
                    template(&Vec::from_iter(nodes.iter().map(|&node| self.value(node))))
                }
                Statement::If(condition, [then, otherwise]) => {
                    format!(
                        "if {} != 0 {{ {} }} else {{ {} }}\n",
                        self.value(*condition),
                        self.block(*then, None),
                        self.block(*otherwise, None)
                    )
                }
            };
        }
        text + &value.map(|value| self.value(value)).unwrap_or_default()
    }

    /// An expression of type `u64` that binds as tightly as a name.
    fn value(&self, node: NodeId) -> String {
        match (self.nodes[node as usize].value(), self.needs[&node].depth) {
            (Some(value), _) => format!("{value:#x}_u64"),
            (None, Some(_)) => format!("({})", self.definition(node)),
            (None, None) => format!("n{node}"),
        }
    }

    fn definition(&self, number: NodeId) -> String {
        let Node { op, arguments: [a, b, c] } = self.nodes[number as usize];
        let sign = match (self.needs[&number].form, op) {
            (Form::Same(side), _) => return self.value(side),
            (Form::Branches([then, otherwise]), _) => {
                return format!(
                    "if {} != 0 {{ {} }} else {{ {} }}",
                    self.value(a),
                    self.block(then, Some(b)),
                    self.block(otherwise, Some(c))
                );
            }
            (_, Op::Mux) => {
                return format!(
                    "if {} != 0 {{ {} }} else {{ {} }}",
                    self.value(a),
                    self.value(b),
                    self.value(c)
                );
            }
            (_, Op::Word) => return self.fields.load(a),
            (_, Op::Read) => return self.fields.read(b as usize, &self.value(a), c),
            (_, Op::Eq) => return format!("({} == {}) as u64", self.value(a), self.value(b)),
            (_, Op::And) => "&",
            (_, Op::Or) => "|",
            (_, Op::Xor) => "^",
            (_, Op::Shl | Op::Shr)
                if self.nodes[b as usize].value().is_some_and(|amount| amount < 64) =>
            {
                if op == Op::Shl { "<<" } else { ">>" }
            }
            _ => return format!("__rt::Op::{op:?}.apply({}, {})", self.value(a), self.value(b)),
        };
        format!("{} {sign} {}", self.value(a), self.value(b))
    }
}
