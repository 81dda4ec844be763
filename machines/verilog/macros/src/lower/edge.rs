//! What a rising edge of the clock does to registers and memories, and what it asserts.

use std::collections::HashSet;

use refine_logic::Op;

use super::graph::Bit;
use super::signals::{Clock, Signals};
use super::vectors::resized;
use crate::netlist::{Check, Netlist, Update, Write};
use crate::settings::Refusal;
use crate::yosys::json::{Cell, Pin};

impl Signals<'_> {
    pub(super) fn add_flip_flop(
        &mut self,
        cell: &Cell,
        netlist: &mut Netlist,
    ) -> Result<(), Refusal> {
        let (fires, is_enabled) = (self.fires(cell, "CLK")?, self.active(cell, "EN", Bit::One)?);
        let is_reset = self.active(cell, "ALOAD", Bit::Zero)?;
        let old: Vec<_> = cell.output().iter().map(|&pin| self.stored(pin)).collect();
        let (data, reset) =
            (self.sampled(cell, "D")?, resized(&self.sampled(cell, "AD")?, old.len(), false));
        let follows_the_edge = self.reaches_a_register(cell.port("ALOAD"), true);

        let place = |pin: &Pin| self.layout.places[pin];
        let adjoin = |pin: &Pin, next: &Pin| {
            (place(pin).word, place(pin).bit + 1) == (place(next).word, place(next).bit)
        };
        let mut end = 0;
        for run in cell.output().chunk_by(adjoin) {
            let range = end..end + run.len();
            end = range.end;
            let (old, reset, graph) = (&old[range.clone()], &reset[range.clone()], &mut self.graph);
            let mut new = graph.mux(is_enabled, &data[range], old);
            new = graph.mux(fires, &new, old);
            let (first, width) = (self.layout.places[&run[0]], run.len());
            let mut update = |without_reset: &[Bit]| {
                let new = graph.mux(is_reset, reset, without_reset);
                Update {
                    word: first.word,
                    shift: first.bit.into(),
                    width,
                    old: graph.word(old),
                    new: graph.word(&new),
                }
            };
            netlist.updates.push(update(&new));
            netlist.resets.extend(follows_the_edge.then(|| update(old)));
        }
        Ok(())
    }

    pub(super) fn write(&mut self, port: &Cell) -> Result<Write, Refusal> {
        if !port.flag("CLK_ENABLE") {
            return Err(self.source.refuse(port, "this writes a memory without a clock"));
        }
        let (fires, address) = (self.fires(port, "CLK")?, self.sampled(port, "ADDR")?);
        let (data, enables) = (self.sampled(port, "DATA")?, self.sampled(port, "EN")?);
        let (memory, address) = self.cell_of(port, &address);
        let any_bit = self.graph.any(&enables);
        let is_enabled = self.graph.gate(Op::And, fires, any_bit);
        let limbs = self.graph.words(&data).into_iter().zip(self.graph.words(&enables)).collect();
        Ok(Write { memory, is_enabled: self.graph.word(&[is_enabled]), address, limbs })
    }

    /// An assertion with no clock is checked at every edge.
    pub(super) fn check(&mut self, cell: &Cell) -> Result<Check, Refusal> {
        let mut fails = self.of(cell.port("EN"), Clock::Low)?[0];
        // One in an `initial` block has no trigger at all.
        let is_initial = cell.flag("TRG_ENABLE") && cell.port("TRG").is_empty();
        if cell.flag("TRG_ENABLE") && !is_initial {
            let fires = self.fires(cell, "TRG")?;
            fails = self.graph.gate(Op::And, fails, fires);
        }
        let holds = self.of(cell.port("A"), Clock::Low)?[0];
        let fails = self.graph.mux(holds, &[Bit::Zero], &[fails]);
        if is_initial && fails != [Bit::Zero] {
            return Err(self
                .source
                .refuse(cell, "this assertion of an `initial` block does not hold"));
        }
        Ok(Check { fails: self.graph.word(&fails), place: self.source.place(&cell.attributes) })
    }

    /// The value at a port as the edge comes. If the edge itself changed it, simulators would race.
    fn sampled(&mut self, cell: &Cell, port: &str) -> Result<Vec<Bit>, Refusal> {
        let value = self.of(cell.port(port), Clock::Low)?;
        match value == self.of(cell.port(port), Clock::High)? {
            true => Ok(value),
            false => Err(self.source.refuse(cell, "this reads the clock as data")),
        }
    }

    fn active(&mut self, cell: &Cell, port: &str, absent: Bit) -> Result<Bit, Refusal> {
        let Some(&level) = self.sampled(cell, port)?.first() else { return Ok(absent) };
        Ok(if cell.flag(&format!("{port}_POLARITY")) { level } else { self.graph.not(level) })
    }

    /// Whether the clock's rising edge reaches a port, through whatever gates it.
    fn fires(&mut self, cell: &Cell, port: &str) -> Result<Bit, Refusal> {
        let pin = &cell.port(port)[..1];
        let is_rising = cell.text(&format!("{port}_POLARITY")).ends_with('1');
        let [before, after] = [self.of(pin, Clock::Low)?[0], self.of(pin, Clock::High)?[0]]
            .map(|level| if is_rising { level } else { self.graph.not(level) });
        let name = self.source.name_of(pin[0]);
        let why = match (before, after) {
            _ if self.source.clock.is_none() => {
                format!("this is clocked by {name}; name the clock, as in `clock = \"clk\"`")
            }
            (Bit::One, Bit::One) => return Ok(Bit::Zero),
            (Bit::Zero, _) if !self.reaches_a_register(pin, false) => return Ok(after),
            (Bit::Zero, _) => {
                format!("{name} gates the clock by a register with no latch, so it would glitch")
            }
            _ if before == after => {
                format!("this is clocked by {name}, a second clock, and only one is supported")
            }
            _ => format!(
                "this acts on the falling edge of the clock, through {name}, and only the rising one is supported"
            ),
        };
        Err(self.source.refuse(cell, &why))
    }

    /// Whether a register or a memory feeds these pins.
    fn reaches_a_register(&self, pins: &[Pin], through_latches: bool) -> bool {
        let (mut open, mut seen) = (pins.to_vec(), HashSet::new());
        while let Some(pin) = open.pop() {
            let Some((cell, at)) = self.source.driver_of(pin).filter(|_| seen.insert(pin)) else {
                continue;
            };
            if super::is_flip_flop(cell) || cell.reads_memory() {
                return true;
            } else if let Some(pins) = super::cells::pins_of_one_bit(cell, at) {
                open.extend(pins.concat());
            } else if cell.kind != "$dlatch" || through_latches {
                open.extend(cell.connections.values().flatten());
            }
        }
        false
    }
}
