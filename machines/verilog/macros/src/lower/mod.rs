//! Turns the cells of Yosys into a [`Netlist`], or refuses what that could not do right.

mod cells;
mod edge;
mod graph;
mod signals;
mod variables;
mod vectors;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use refine_logic::Node;

use self::signals::{Clock, Signals};
use self::variables::Layout;
use crate::netlist::{Netlist, NodeId, Wire};
use crate::settings::{Refusal, Settings};
use crate::yosys::json::{Attributes, Cell, Module, Net, Pin};
use crate::yosys::own_path;

pub(crate) fn netlist(module: &Module, settings: &Settings) -> Result<Netlist, Refusal> {
    let source = Source::new(module, settings)?;
    let layout = Layout::of(&source)?;
    let (mut signals, mut netlist) = (Signals::new(&source, &layout), Netlist::default());

    let mut cells: Vec<_> = module.cells.values().collect();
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
            let bits = signals.of(&net.bits, Clock::Low)?;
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

/// A module, with what it takes to find a net's driver and its place in the Verilog.
struct Source<'a> {
    module: &'a Module,
    root: &'a Path,
    cells: Vec<(&'a str, &'a Cell)>,
    /// For each net, the number of the cell that drives it, and which of its output bits does.
    drivers: HashMap<usize, (usize, usize)>,
    clock: Option<Pin>,
    files: RefCell<HashMap<String, Vec<u8>>>,
}

impl<'a> Source<'a> {
    fn new(module: &'a Module, settings: &'a Settings) -> Result<Self, Refusal> {
        let bits = module
            .ports
            .iter()
            .filter(|(_, port)| port.direction == "input" && port.bits.len() == 1);
        let clock = settings.request.clock.as_ref().map(|clock| {
            check_port("clock", clock, bits.map(|(name, _)| name))
                .map(|()| module.ports[clock].bits[0])
        });
        let cells = module.cells.iter().map(|(name, cell)| (name.as_str(), cell)).collect();
        let (drivers, files) = Default::default();
        let mut source =
            Self { module, root: &settings.root, cells, drivers, clock: clock.transpose()?, files };

        let inouts = module.ports.values().filter(|port| port.direction == "inout");
        if let Some(&Pin::Net(net)) = inouts.flat_map(|port| &port.bits).next() {
            return Err(
                source.refuse_net(net, "is an `inout` port, and tri-state logic is not supported")
            );
        }
        let inputs = module.ports.values().filter(|port| port.direction == "input");
        let inputs: std::collections::HashSet<_> = inputs.flat_map(|port| &port.bits).collect();
        for (number, cell) in module.cells.values().enumerate() {
            for (at, pin) in cell.output().iter().enumerate() {
                let Pin::Net(net) = *pin else { continue };
                if source.drivers.insert(net, (number, at)).is_some() || inputs.contains(pin) {
                    return Err(source.refuse_net(net, "has several drivers"));
                }
            }
        }
        let floats = |cell: &&Cell| {
            cell.kind == "$tribuf"
                || cell.kind.ends_with("mux")
                    && cell.connections.values().flatten().any(|pin| *pin == Pin::Constant('z'))
        };
        match module.cells.values().find(floats) {
            Some(cell) => {
                Err(source.refuse(cell, "this drives Z, and tri-state logic is not supported"))
            }
            None => Ok(source),
        }
    }

    fn named_nets(&self) -> impl Iterator<Item = (&'a String, &'a Net)> + use<'a> {
        self.module.netnames.iter().filter(|(_, net)| net.hide_name == 0 && !net.bits.is_empty())
    }

    fn flip_flop_of(&self, pin: Pin) -> Option<(&'a str, &'a Cell)> {
        let Pin::Net(net) = pin else { return None };
        Some(self.cells[self.drivers.get(&net)?.0]).filter(|(_, cell)| is_flip_flop(cell))
    }

    /// Whether a bracket follows the name where it is declared. The netlist does not say.
    fn is_unpacked(&self, net: &Net) -> bool {
        let Some((file, line, column)) = net.attributes.source() else { return false };
        let mut files = self.files.borrow_mut();
        let read = |file: &String| {
            std::fs::read(self.root.join(own_path(file, self.root))).unwrap_or_default()
        };
        let text = files
            .entry(file.into())
            .or_insert_with_key(read)
            .split(|&byte| byte == b'\n')
            .nth(line - 1);
        let rest = text.unwrap_or_default().iter().skip(column - 1);
        let mut rest = rest.skip_while(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(byte));
        rest.find(|byte| !byte.is_ascii_whitespace()) == Some(&b'[')
    }

    fn place(&self, attributes: &Attributes) -> String {
        attributes.source().map_or("the design".into(), |(file, line, _)| {
            format!("{}:{line}", own_path(file, self.root))
        })
    }

    /// The named net that a pin is part of, or else the nearest that it feeds.
    fn net_of(&self, pin: Pin) -> Option<(&'a String, &'a Net)> {
        let fed = |pin: &Pin| {
            let reads = |cell: &&Cell| {
                !cell.output().contains(pin)
                    && cell.connections.values().any(|port| port.contains(pin))
            };
            self.module.cells.values().filter(reads).find_map(|cell| cell.output().first().copied())
        };
        let mut pins = std::iter::successors(Some(pin), fed).take(100);
        pins.find_map(|pin| self.named_nets().find(|(_, net)| net.bits.contains(&pin)))
    }

    fn name_of(&self, pin: Pin) -> String {
        self.net_of(pin).map_or("a signal".into(), |(name, _)| format!("`{name}`"))
    }

    fn refuse(&self, cell: &Cell, why: &str) -> Refusal {
        let driven = || Some(&self.net_of(*cell.output().first()?)?.1.attributes);
        let attributes =
            cell.attributes.source().map_or_else(driven, |_| None).unwrap_or(&cell.attributes);
        Refusal::new("files", format!("{}: {why}", self.place(attributes)))
    }

    fn refuse_net(&self, net: usize, why: &str) -> Refusal {
        let place = self
            .net_of(Pin::Net(net))
            .map_or("the design".into(), |(_, net)| self.place(&net.attributes));
        Refusal::new("files", format!("{place}: {} {why}", self.name_of(Pin::Net(net))))
    }
}
