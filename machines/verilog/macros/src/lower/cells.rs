//! What each combinational cell of Yosys computes.

use refine_logic::Op;

use super::graph::{Bit, Graph};
use super::vectors::{constant, resized};
use crate::yosys::json::{Cell, Pin};

/// The signals at a cell's ports `A`, `B` and `S`.
pub(super) type Operands = [Vec<Bit>; 3];

/// If each bit of the cell's output needs only the same bit of its inputs, the pins that bit `at` needs.
pub(super) fn pins_of_one_bit(cell: &Cell, at: usize) -> Option<[Vec<Pin>; 3]> {
    let is_signed = cell.flag("A_SIGNED") && (cell.port("B").is_empty() || cell.flag("B_SIGNED"));
    let one = |port| {
        let pins = cell.port(port);
        Vec::from_iter(pins.get(at).or(pins.last().filter(|_| is_signed)).copied())
    };
    match &*cell.kind {
        "$buf" | "$pos" | "$not" | "$and" | "$or" | "$xor" | "$xnor" | "$bwmux" => {
            Some(["A", "B", "S"].map(one))
        }
        "$mux" | "$pmux" => {
            let cases = cell.port("B").iter().skip(at).step_by(cell.output().len()).copied();
            Some([one("A"), cases.collect(), cell.port("S").to_vec()])
        }
        _ => None,
    }
}

/// The lowest `width` bits of the cell's output. `None` if the cell is of no known kind.
pub(super) fn output(
    graph: &mut Graph,
    cell: &Cell,
    operands: &Operands,
    width: usize,
) -> Option<Vec<Bit>> {
    let result = arithmetic(graph, cell, operands, width)
        .or_else(|| truth(graph, cell, operands).map(|bit| vec![bit]))
        .or_else(|| shift(graph, cell, operands, width))
        .or_else(|| selection(graph, cell, operands, width))?;
    Some(resized(&result, width, false))
}

/// Both operands, extended to `width`. They are signed only if both are.
fn extended(cell: &Cell, [a, b, _]: &Operands, width: usize) -> (Vec<Bit>, Vec<Bit>, bool) {
    let is_signed = cell.flag("A_SIGNED") && (cell.port("B").is_empty() || cell.flag("B_SIGNED"));
    (resized(a, width, is_signed), resized(b, width, is_signed), is_signed)
}

fn arithmetic(
    graph: &mut Graph,
    cell: &Cell,
    operands: &Operands,
    width: usize,
) -> Option<Vec<Bit>> {
    let (a, b, _) = extended(cell, operands, width);
    Some(match &*cell.kind {
        "$buf" | "$pos" => a,
        "$not" => graph.inverted(&a),
        "$neg" => graph.negated_if(Bit::One, &a),
        "$and" => graph.each_word(Op::And, &a, &b),
        "$or" => graph.each_word(Op::Or, &a, &b),
        "$xor" => graph.each_word(Op::Xor, &a, &b),
        "$xnor" => {
            let differences = graph.each_word(Op::Xor, &a, &b);
            graph.inverted(&differences)
        }
        "$add" => graph.sum(Op::Add, &a, &b),
        "$sub" => graph.sum(Op::Sub, &a, &b),
        "$mul" => graph.product(&a, &b),
        "$div" | "$mod" => {
            let (a, b, is_signed) =
                extended(cell, operands, width.max(operands[0].len()).max(operands[1].len()));
            graph.divided(if cell.kind == "$div" { Op::Div } else { Op::Rem }, &a, &b, is_signed)
        }
        "$pow" if !cell.flag("B_SIGNED") || operands[1].last() == Some(&Bit::Zero) => {
            graph.power(&resized(&operands[0], width, cell.flag("A_SIGNED")), &operands[1])
        }
        _ => return None,
    })
}

fn truth(graph: &mut Graph, cell: &Cell, operands: &Operands) -> Option<Bit> {
    let (a, b, is_signed) = extended(cell, operands, operands[0].len().max(operands[1].len()));
    let is_undefined = |port| cell.port(port).contains(&Pin::Constant('x'));
    let holds = match &*cell.kind {
        "$reduce_or" | "$reduce_bool" | "$logic_not" => graph.any(&a),
        "$reduce_and" => graph.equal(&a, &vec![Bit::One; a.len()]),
        "$reduce_xor" | "$reduce_xnor" => graph.reduce([Op::Parity, Op::Xor], &a, &b),
        "$logic_and" | "$logic_or" => {
            let (a, b) = (graph.any(&a), graph.any(&b));
            graph.gate(if cell.kind == "$logic_and" { Op::And } else { Op::Or }, a, b)
        }
        // No signal is ever X.
        "$eqx" | "$nex" if is_undefined("A") != is_undefined("B") => Bit::Zero,
        "$eq" | "$ne" | "$eqx" | "$nex" => graph.equal(&a, &b),
        "$lt" | "$ge" => graph.less(&a, &b, is_signed),
        "$gt" | "$le" => graph.less(&b, &a, is_signed),
        _ => return None,
    };
    let is_negated =
        matches!(&*cell.kind, "$logic_not" | "$reduce_xnor" | "$ne" | "$nex" | "$ge" | "$le");
    Some(if is_negated { graph.not(holds) } else { holds })
}

fn shift(
    graph: &mut Graph,
    cell: &Cell,
    [a, amount, _]: &Operands,
    width: usize,
) -> Option<Vec<Bit>> {
    let is_signed = cell.flag("A_SIGNED") && cell.kind != "$shiftx";
    let a = resized(a, width.max(a.len()), is_signed);
    let sign = |bits: &[Bit], is_signed: bool| {
        bits.last().copied().filter(|_| is_signed).unwrap_or(Bit::Zero)
    };
    Some(match &*cell.kind {
        "$shl" | "$sshl" => graph.shifted_left(&a[..width], amount),
        "$shr" => graph.shifted_right(&a, amount, Bit::Zero, width),
        "$sshr" => graph.shifted_right(&a, amount, sign(&a, is_signed), width),
        "$shift" | "$shiftx" => {
            let right = graph.shifted_right(&a, amount, Bit::Zero, width);
            let negated = graph.negated_if(Bit::One, amount);
            let left = graph.shifted_left(&a[..width], &negated);
            graph.mux(sign(amount, cell.flag("B_SIGNED")), &left, &right)
        }
        _ => return None,
    })
}

fn selection(
    graph: &mut Graph,
    cell: &Cell,
    [a, b, select]: &Operands,
    width: usize,
) -> Option<Vec<Bit>> {
    Some(match &*cell.kind {
        // The first case of the source comes last, and wins if several are selected.
        "$mux" | "$pmux" => {
            let cases = select.iter().zip(b.chunks(width));
            cases.fold(a.clone(), |rest, (&condition, case)| graph.mux(condition, case, &rest))
        }
        "$bmux" => select.iter().fold(a.clone(), |cases, &condition| {
            let pairs = cases.chunks(2 * width);
            pairs.flat_map(|pair| graph.mux(condition, &pair[width..], &pair[..width])).collect()
        }),
        "$demux" => {
            let parts = (0..1 << select.len()).flat_map(|number| {
                let is_selected = graph.equal(select, &constant(number, select.len()));
                graph.mux(is_selected, a, &constant(0, a.len()))
            });
            parts.collect()
        }
        "$bwmux" => {
            let mut result = Vec::new();
            for run in select.chunk_by(|one, next| one == next) {
                let range = result.len()..result.len() + run.len();
                result.extend(graph.mux(run[0], &b[range.clone()], &a[range]));
            }
            result
        }
        _ => return None,
    })
}
