//! Finds what drives a net of Yosys's module, and where that is in the Verilog.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{check_port, is_flip_flop};
use crate::settings::{Refusal, Settings};
use crate::yosys::json::{Attributes, Cell, Module, Net, Pin};
use crate::yosys::own_path;

pub(super) struct Source<'a> {
    pub(super) module: &'a Module,
    root: &'a Path,
    pub(super) cells: Vec<(&'a str, &'a Cell)>,
    /// For each net, the number of the cell that drives it, and which of its output bits does.
    pub(super) drivers: HashMap<usize, (usize, usize)>,
    /// The nets that have several drivers.
    pub(super) contested: HashSet<Pin>,
    pub(super) clock: Option<Pin>,
    files: RefCell<HashMap<String, Vec<u8>>>,
}

impl<'a> Source<'a> {
    pub(super) fn new(module: &'a Module, settings: &'a Settings) -> Result<Self, Refusal> {
        let bits = module
            .ports
            .iter()
            .filter(|(_, port)| port.direction == "input" && port.bits.len() == 1);
        let clock = settings.request.clock.as_ref().map(|clock| {
            check_port("clock", clock, bits.map(|(name, _)| name))
                .map(|()| module.ports[clock].bits[0])
        });
        let inputs = module.ports.values().filter(|port| port.direction == "input");
        let driven =
            inputs.flat_map(|port| &port.bits).chain(module.cells.values().flat_map(Cell::output));
        let mut seen = HashSet::new();
        let contested: HashSet<_> = driven.copied().filter(|&pin| !seen.insert(pin)).collect();
        // Two blocks may share the variable of a loop. That is refused only if something reads it.
        let is_idle = |cell: &Cell| {
            is_flip_flop(cell) && cell.output().iter().all(|pin| contested.contains(pin))
        };
        let cells = module.cells.iter().filter(|(_, cell)| !is_idle(cell));
        let cells = cells.map(|(name, cell)| (name.as_str(), cell)).collect();
        let (drivers, files, clock) = (HashMap::new(), RefCell::default(), clock.transpose()?);
        let mut source =
            Self { module, root: &settings.root, cells, drivers, contested, clock, files };

        let inouts = module.ports.values().filter(|port| port.direction == "inout");
        if let Some(&Pin::Net(net)) = inouts.flat_map(|port| &port.bits).next() {
            return Err(
                source.refuse_net(net, "is an `inout` port, and tri-state logic is not supported")
            );
        }
        for (number, &(_, cell)) in source.cells.iter().enumerate() {
            for (at, pin) in cell.output().iter().enumerate() {
                let Pin::Net(net) = *pin else { continue };
                if is_flip_flop(cell) && source.contested.contains(pin) {
                    return Err(source.refuse_net(net, "has several drivers"));
                }
                source.drivers.insert(net, (number, at));
            }
        }
        match module.cells.values().find(|cell| cell.kind == "$tribuf") {
            Some(cell) => {
                Err(source.refuse(cell, "this drives Z, and tri-state logic is not supported"))
            }
            None => Ok(source),
        }
    }

    pub(super) fn named_nets(&self) -> impl Iterator<Item = (&'a String, &'a Net)> + use<'a> {
        self.module.netnames.iter().filter(|(_, net)| net.hide_name == 0 && !net.bits.is_empty())
    }

    /// The cell, and which of its output bits the pin is.
    pub(super) fn driver_of(&self, pin: Pin) -> Option<(&'a Cell, usize)> {
        let Pin::Net(net) = pin else { return None };
        self.drivers.get(&net).map(|&(number, at)| (self.cells[number].1, at))
    }

    pub(super) fn flip_flop_of(&self, pin: Pin) -> Option<(&'a str, &'a Cell)> {
        let Pin::Net(net) = pin else { return None };
        Some(self.cells[self.drivers.get(&net)?.0]).filter(|(_, cell)| is_flip_flop(cell))
    }

    /// Whether a bracket follows the name where it is declared. The netlist does not say.
    pub(super) fn is_unpacked(&self, net: &Net) -> bool {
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

    pub(super) fn place(&self, attributes: &Attributes) -> String {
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

    pub(super) fn name_of(&self, pin: Pin) -> String {
        self.net_of(pin).map_or("a signal".into(), |(name, _)| format!("`{name}`"))
    }

    pub(super) fn refuse(&self, cell: &Cell, why: &str) -> Refusal {
        let driven = || Some(&self.net_of(*cell.output().first()?)?.1.attributes);
        let attributes =
            cell.attributes.source().map_or_else(driven, |_| None).unwrap_or(&cell.attributes);
        Refusal::new("files", format!("{}: {why}", self.place(attributes)))
    }

    pub(super) fn refuse_net(&self, net: usize, why: &str) -> Refusal {
        let place = self
            .net_of(Pin::Net(net))
            .map_or("the design".into(), |(_, net)| self.place(&net.attributes));
        Refusal::new("files", format!("{place}: {} {why}", self.name_of(Pin::Net(net))))
    }
}
