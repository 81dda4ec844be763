//! Works out each net from the cell that drives it, while the clock is low and while it is high.

use std::collections::{HashMap, HashSet};

use refine_logic::{Op, mask};

use super::Source;
use super::cells;
use super::graph::{Bit, Graph};
use super::variables::Layout;
use super::vectors::{constant, resized};
use crate::netlist::NodeId;
use crate::settings::Refusal;
use crate::yosys::json::{Cell, Pin};

/// All that can be seen of a design is seen while the clock is low. High is the moment after its edge,
/// before any register has changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Clock {
    Low,
    High,
}

pub(super) enum Obstacle {
    /// This net is needed to work out itself.
    Loop(usize),
    Refused(Refusal),
}

impl From<Refusal> for Obstacle {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

pub(super) struct Signals<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) layout: &'a Layout,
    pub(super) graph: Graph,
    /// `None` while it is being worked out.
    known: HashMap<(usize, Clock), Option<Bit>>,
    /// The cells that feed their own bits, as in a carry chain, and so are taken bit by bit.
    split: HashSet<usize>,
}

impl<'a> Signals<'a> {
    pub(super) fn new(source: &'a Source<'a>, layout: &'a Layout) -> Self {
        Self {
            source,
            layout,
            graph: Graph::default(),
            known: HashMap::new(),
            split: HashSet::new(),
        }
    }

    pub(super) fn of(&mut self, pins: &[Pin], clock: Clock) -> Result<Vec<Bit>, Refusal> {
        self.bits(pins, clock).map_err(|obstacle| match obstacle {
            Obstacle::Loop(net) => self.source.refuse_net(net, "is part of a combinational loop"),
            Obstacle::Refused(refusal) => refusal,
        })
    }

    fn bits(&mut self, pins: &[Pin], clock: Clock) -> Result<Vec<Bit>, Obstacle> {
        let bit = |pin: &Pin| match *pin {
            Pin::Net(net) => self.net(net, clock),
            Pin::Constant(value) => Ok(if value == '1' { Bit::One } else { Bit::Zero }),
        };
        pins.iter().map(bit).collect()
    }

    /// What the field holds for a net of an input or a register.
    pub(super) fn stored(&mut self, pin: Pin) -> Bit {
        let Some(place) = self.layout.places.get(&pin) else { return Bit::Zero };
        let word = self.graph.add(
            Op::Word,
            [place.word, 0, 0],
            mask(self.layout.widths[place.word as usize]),
        );
        Bit::Of(word, place.bit)
    }

    fn net(&mut self, net: usize, clock: Clock) -> Result<Bit, Obstacle> {
        if let Some(known) = self.known.get(&(net, clock)) {
            return known.ok_or(Obstacle::Loop(net));
        }
        if self.source.contested.contains(&Pin::Net(net)) {
            return Err(self.source.refuse_net(net, "has several drivers").into());
        }
        let Some(&(number, at)) = self.source.drivers.get(&net) else {
            return Ok(match self.source.clock == Some(Pin::Net(net)) {
                true if clock == Clock::High => Bit::One,
                _ => self.stored(Pin::Net(net)),
            });
        };
        self.known.insert((net, clock), None);
        let bit = self.output_bit(number, at, clock);
        match &bit {
            Ok(bit) => self.known.insert((net, clock), Some(*bit)),
            Err(_) => self.known.remove(&(net, clock)),
        };
        bit
    }

    fn output_bit(&mut self, number: usize, at: usize, clock: Clock) -> Result<Bit, Obstacle> {
        let cell = self.source.cells[number].1;
        let one_bit = cells::pins_of_one_bit(cell, at);
        if cell.kind != "$buf" && !self.split.contains(&number) {
            match self.output(cell, clock) {
                Err(Obstacle::Loop(_)) if one_bit.is_some() => _ = self.split.insert(number),
                output => {
                    let output = output?;
                    for (pin, &bit) in cell.output().iter().zip(&output) {
                        if let Pin::Net(net) = *pin {
                            self.known.insert((net, clock), Some(bit));
                        }
                    }
                    return Ok(output[at]);
                }
            }
        }
        let mut pins = one_bit.unwrap_or_default();
        if cell.attributes.is_full.is_some() && self.is_variable_fed_by(&pins[0], cell.output()[at])
        {
            // The value of a case that was left out would need a latch, so it is X.
            pins[0] = vec![Pin::Constant('x')];
        }
        Ok(self.combinational(cell, pins.each_ref().map(Vec::as_slice), 1, clock)?[0])
    }

    /// Whether these pins are of a declared variable that takes the value of `source` through muxes alone.
    fn is_variable_fed_by(&self, pins: &[Pin], source: Pin) -> bool {
        let is_variable =
            |pin: &Pin| self.source.driver_of(*pin).is_some_and(|(cell, _)| cell.kind == "$buf");
        let (mut open, mut seen) =
            (Vec::from_iter(pins.iter().copied().filter(is_variable)), HashSet::new());
        while let Some(pin) = open.pop() {
            let Some((cell, at)) = self.source.driver_of(pin).filter(|_| seen.insert(pin)) else {
                continue;
            };
            if cell.is_mux() || cell.kind == "$buf" && pins.contains(&pin) {
                open.extend(cells::pins_of_one_bit(cell, at).unwrap_or_default()[..2].concat());
            }
        }
        seen.contains(&source)
    }

    fn output(&mut self, cell: &Cell, clock: Clock) -> Result<Vec<Bit>, Obstacle> {
        match &*cell.kind {
            "$dlatch" if cell.flag("EN_POLARITY") && self.is_never_low(cell.port("EN")[0]) => {
                self.bits(cell.port("D"), clock)
            }
            "$dlatch" => self.latch(cell),
            _ if cell.reads_memory() && !cell.flag("CLK_ENABLE") => self.read(cell, clock),
            _ if super::is_flip_flop(cell) => {
                let stored: Vec<_> = cell.output().iter().map(|&pin| self.stored(pin)).collect();
                let (is_reset, value) = self.reset_of(cell, clock)?;
                Ok(self.graph.mux(is_reset, &value, &stored))
            }
            _ => self.combinational(
                cell,
                ["A", "B", "S"].map(|port| cell.port(port)),
                cell.output().len(),
                clock,
            ),
        }
    }

    fn combinational(
        &mut self,
        cell: &Cell,
        [a, b, select]: [&[Pin]; 3],
        width: usize,
        clock: Clock,
    ) -> Result<Vec<Bit>, Obstacle> {
        let operands = match (&*cell.kind, self.bits(select, clock)?) {
            ("$buf", _) => return self.bits(a, clock),
            // The other side may be a loop that a parameter has cut.
            ("$mux", select) if select == [Bit::Zero] => return self.bits(a, clock),
            ("$mux", select) if select == [Bit::One] => return self.bits(b, clock),
            (_, select) => [self.bits(a, clock)?, self.bits(b, clock)?, select],
        };
        let unknown = || {
            self.source.refuse(
                cell,
                &format!("Yosys makes a `{}` cell of this, which is not supported", cell.kind),
            )
        };
        Ok(cells::output(&mut self.graph, cell, &operands, width).ok_or_else(unknown)?)
    }

    /// Whether a control port is active. One that the cell lacks is `absent`.
    fn control(
        &mut self,
        cell: &Cell,
        port: &str,
        absent: Bit,
        clock: Clock,
    ) -> Result<Bit, Obstacle> {
        let Some(&level) = self.bits(cell.port(port), clock)?.first() else { return Ok(absent) };
        Ok(if cell.flag(&format!("{port}_POLARITY")) { level } else { self.graph.not(level) })
    }

    /// Whether a flip-flop's asynchronous reset is active, and the value that it gives.
    fn reset_of(&mut self, cell: &Cell, clock: Clock) -> Result<(Bit, Vec<Bit>), Obstacle> {
        let value = resized(&self.bits(cell.port("AD"), clock)?, cell.output().len(), false);
        if value.iter().any(|bit| matches!(bit, Bit::Of(..))) {
            return Err(self
                .source
                .refuse(cell, "an asynchronous reset must give a constant")
                .into());
        }
        Ok((self.control(cell, "ALOAD", Bit::Zero, clock)?, value))
    }

    /// Whether a latch is open in every case that the source lists as possible. If so, it is a wire.
    fn is_never_low(&self, pin: Pin) -> bool {
        matches!(pin, Pin::Constant('1' | 'x'))
            || self.source.driver_of(pin).is_some_and(|(cell, at)| {
                let [a, b, _] = cells::pins_of_one_bit(cell, at).unwrap_or_default();
                let is_left_out = cell.attributes.is_full.is_some() && a == [Pin::Constant('0')];
                let mut pins = a.into_iter().filter(|_| !is_left_out).chain(b);
                cell.is_mux() && pins.all(|pin| self.is_never_low(pin))
            })
    }

    /// The latch of a clock gate is open whenever anything is seen, so it is a wire, and it holds
    /// that value through the edge.
    fn latch(&mut self, cell: &Cell) -> Result<Vec<Bit>, Obstacle> {
        let mut is_open = |clock| self.control(cell, "EN", Bit::One, clock);
        if (is_open(Clock::Low)?, is_open(Clock::High)?) != (Bit::One, Bit::Zero) {
            let why = "this is a latch, and only that of a clock gate is supported, which is open just while the clock is low";
            return Err(self.source.refuse(cell, why).into());
        }
        self.bits(cell.port("D"), Clock::Low)
    }

    fn read(&mut self, cell: &Cell, clock: Clock) -> Result<Vec<Bit>, Obstacle> {
        let (address, width) = (self.bits(cell.port("ADDR"), clock)?, cell.output().len());
        let (memory, index) = self.cell_of(cell, &address);
        let limbs = (0..width.div_ceil(64)).flat_map(|limb| {
            let width = (width - 64 * limb).min(64);
            let word = self.graph.add(Op::Read, [index, memory as u32, limb as u32], mask(width));
            self.graph.bits(word, width)
        });
        Ok(limbs.collect())
    }

    /// The memory that a port belongs to, and the index there of an `address`.
    pub(super) fn cell_of(&mut self, port: &Cell, address: &[Bit]) -> (usize, NodeId) {
        let (memory, first) = self.layout.memories[port.text("MEMID")];
        let low = resized(address, 64, first < 0);
        let index = self.graph.sum(Op::Sub, &low, &constant(first as u64, 64));
        let is_too_high = self.graph.any(address.get(64..).unwrap_or_default());
        let index = self.graph.mux(is_too_high, &constant(u64::MAX, 64), &index);
        (memory, self.graph.word(&index))
    }
}
