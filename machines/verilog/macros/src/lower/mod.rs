//! Turns the cells of Yosys into a [`Netlist`], or refuses what that could not do right.

mod cells;
mod edge;
mod graph;
mod signals;
mod source;
mod variables;
mod vectors;

use refine_logic::Node;

use self::signals::{Clock, Signals};
use self::source::Source;
use self::variables::Layout;
use crate::netlist::{Netlist, NodeId, Wire};
use crate::settings::{Refusal, Settings};
use crate::yosys::json::{Cell, Module};

pub(crate) fn netlist(module: &Module, settings: &Settings) -> Result<Netlist, Refusal> {
    let source = Source::new(module, settings)?;
    let layout = Layout::of(&source)?;
    let (mut signals, mut netlist) = (Signals::new(&source, &layout), Netlist::default());

    let mut cells: Vec<_> = source.cells.iter().map(|(_, cell)| *cell).collect();
    cells.sort_by_key(|cell| cell.number("PORTID"));
    for cell in cells {
        match &*cell.kind {
            _ if is_flip_flop(cell) => signals.add_flip_flop(cell, &mut netlist)?,
            "$memwr_v2" => netlist.writes.push(signals.write(cell)?),
            "$check" if matches!(cell.text("FLAVOR"), "assert" | "assume") => {
                netlist.checks.push(signals.check(cell)?)
            }
            "$check" | "$print" | "$scopeinfo" => {}
            _ if cell.fills_memory() => {}
            _ if cell.output().is_empty() => {
                return Err(source.refuse(
                    cell,
                    &format!("`{}` is a black box, or has no logic that Yosys can read", cell.kind),
                ));
            }
            _ => {}
        }
    }
    for (name, net) in source.named_nets() {
        let direction = module.ports.get(name).map(|port| &*port.direction);
        let is_stored = net.bits.iter().all(|pin| layout.places.contains_key(pin));
        if direction == Some("output") || direction.is_none() && !is_stored {
            let bits = match signals.of(&net.bits, Clock::Low) {
                // Nothing depends on it, as on the variable of a loop, which is often a latch.
                Err(_) if direction.is_none() => continue,
                bits => bits?,
            };
            let (path, limbs) = (net.attributes.path(name), signals.graph.words(&bits));
            netlist.wires.push(Wire {
                path,
                width: bits.len(),
                is_output: direction.is_some(),
                limbs,
            });
        }
    }
    let nodes = signals.graph.nodes;
    Ok(with_used_nodes(Netlist { variables: layout.variables, ..netlist }, &nodes))
}

/// Refuses a `name` for an `option` that is not among the inputs of one bit.
pub(crate) fn check_port<'a>(
    option: &str,
    name: &str,
    inputs: impl Iterator<Item = &'a String>,
) -> Result<(), Refusal> {
    let inputs: Vec<_> = inputs.map(String::as_str).collect();
    if inputs.contains(&name) {
        return Ok(());
    }
    let others = if inputs.is_empty() {
        String::new()
    } else {
        format!("; it has `{}`", inputs.join("`, `"))
    };
    Err(Refusal::new(option, format!("the module has no input of one bit named `{name}`{others}")))
}

fn is_flip_flop(cell: &Cell) -> bool {
    matches!(&*cell.kind, "$dff" | "$dffe" | "$aldff" | "$aldffe")
}

fn with_used_nodes(mut netlist: Netlist, nodes: &[Node]) -> Netlist {
    let Netlist { wires, checks, updates, writes, resets, .. } = &mut netlist;
    let mut roots: Vec<&mut NodeId> = wires.iter_mut().flat_map(|wire| &mut wire.limbs).collect();
    roots.extend(checks.iter_mut().map(|check| &mut check.fails));
    roots.extend(
        updates.iter_mut().chain(resets).flat_map(|update| [&mut update.old, &mut update.new]),
    );
    for write in writes {
        roots.extend([&mut write.is_enabled, &mut write.address]);
        roots.extend(write.limbs.iter_mut().flat_map(|(data, enables)| [data, enables]));
    }
    let mut is_used = vec![false; nodes.len()];
    roots.iter().for_each(|root| is_used[**root as usize] = true);
    for (number, node) in nodes.iter().enumerate().rev() {
        if is_used[number] {
            node.operands().iter().for_each(|&operand| is_used[operand as usize] = true);
        }
    }
    let (mut numbers, mut kept) = (vec![0; nodes.len()], Vec::new());
    for (number, &(mut node)) in nodes.iter().enumerate().filter(|(number, _)| is_used[*number]) {
        let count = node.operands().len();
        node.arguments[..count]
            .iter_mut()
            .for_each(|operand| *operand = numbers[*operand as usize]);
        numbers[number] = kept.len() as NodeId;
        kept.push(node);
    }
    roots.into_iter().for_each(|root| *root = numbers[*root as usize]);
    Netlist { nodes: kept, ..netlist }
}
