//! Finds the inputs, registers and memories, and gives each bit of them its place.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Source;
use crate::netlist::{Shape, Variable};
use crate::settings::Refusal;
use crate::yosys::json::{Cell, Memory, Net, Pin};

/// An array keeps the source's indices if they start no higher than this. If not, it counts from 0.
const MAX_FIRST_INDEX: i64 = 1 << 16;
const MAX_MEMORY_WORDS: usize = 1 << 28;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) word: u32,
    pub(super) bit: u8,
}

#[derive(Default)]
pub(super) struct Layout {
    pub(super) variables: Vec<Variable>,
    pub(super) places: HashMap<Pin, Place>,
    /// Of each word.
    pub(super) widths: Vec<usize>,
    /// For each memory's name, its number and the address of its first cell.
    pub(super) memories: HashMap<String, (usize, i64)>,
}

impl Layout {
    pub(super) fn of(source: &Source<'_>) -> Result<Self, Refusal> {
        let mut layout = Self::default();
        for (name, port) in source.module.ports.iter().filter(|(_, port)| port.direction == "input")
        {
            if source.clock.is_none_or(|clock| port.bits != [clock]) {
                let bits = port.bits.iter().map(|&pin| Some((pin, '0'))).collect();
                layout.add(vec![name.clone()], Shape::Input, port.bits.len(), bits);
            }
        }
        // Yosys hides a variable of a block that has no name.
        let hidden = source
            .module
            .netnames
            .iter()
            .filter(|(_, net)| net.hide_name != 0 && net.attributes.hdlname.is_some());
        for (name, net) in source.named_nets().chain(hidden) {
            layout.add_register(source, name, net);
        }
        for (name, memory) in &source.module.memories {
            layout.add_memory(source, name, memory)?;
        }
        // No flip-flop is lost, even if it holds no declared variable.
        for (number, (_, cell)) in
            source.cells.iter().enumerate().filter(|(_, it)| super::is_flip_flop(it.1))
        {
            let unplaced = cell.output().iter().filter(|pin| !layout.places.contains_key(pin));
            let bits: Vec<_> = unplaced.map(|&pin| Some((pin, 'x'))).collect();
            if !bits.is_empty() {
                layout.add(vec![format!("unnamed_{number}")], Shape::Register, bits.len(), bits);
            }
        }
        Ok(layout)
    }

    /// `bits` has each element's, in order: the pin that is stored there, if any, and its initial value.
    fn add(
        &mut self,
        path: Vec<String>,
        shape: Shape,
        width: usize,
        bits: Vec<Option<(Pin, char)>>,
    ) {
        let (mut initial, mut undefined) = (Vec::new(), Vec::new());
        for (at, limb) in bits.chunks(width).flat_map(|element| element.chunks(64)).enumerate() {
            let word = self.widths.len() as u32;
            self.widths.push(limb.len());
            self.places.extend(
                limb.iter()
                    .zip(0..)
                    .filter_map(|(it, bit)| Some((it.as_ref()?.0, Place { word, bit }))),
            );
            let with = |value| {
                limb.iter()
                    .rev()
                    .fold(0, |bits, it| bits << 1 | u64::from(it.is_some_and(|it| it.1 == value)))
            };
            initial.extend(Some((at, with('1'))).filter(|(_, value)| *value != 0));
            undefined.push(with('x'));
        }
        self.variables.push(Variable { path, width, shape, initial, undefined });
    }

    /// The frontend gives each variable nets of its own, so a flip-flop drives the one that was declared.
    fn add_register(&mut self, source: &Source<'_>, name: &str, net: &Net) {
        let initial = net
            .attributes
            .init
            .as_deref()
            .unwrap_or_default()
            .chars()
            .rev()
            .chain(std::iter::repeat('x'));
        let is_stored =
            |pin: &Pin| source.flip_flop_of(*pin).is_some() && !self.places.contains_key(pin);
        let bits: Vec<_> = net
            .bits
            .iter()
            .copied()
            .zip(initial)
            .map(|it| Some(it).filter(|it| is_stored(&it.0)))
            .collect();
        if bits.iter().all(Option::is_none) {
            return;
        }
        let path = net.attributes.path(name);
        match source.is_unpacked(net).then(|| elements(source, name, net)).flatten() {
            Some((width, starts)) => {
                let element = |start: &Option<usize>| {
                    start.map_or(vec![None; width], |at| bits[at..at + width].to_vec())
                };
                self.add(
                    path,
                    Shape::Array(starts.len()),
                    width,
                    starts.iter().flat_map(element).collect(),
                );
            }
            None => self.add(path, Shape::Register, bits.len(), bits),
        }
    }

    fn add_memory(
        &mut self,
        source: &Source<'_>,
        name: &str,
        memory: &Memory,
    ) -> Result<(), Refusal> {
        let Memory { width, start_offset, size, attributes } = memory;
        let first = if (0..=MAX_FIRST_INDEX).contains(start_offset) { 0 } else { *start_offset };
        let (length, limbs) = (size + (start_offset - first) as usize, width.div_ceil(64));
        if length.saturating_mul(limbs) > MAX_MEMORY_WORDS {
            let why = format!("`{name}` has more than {MAX_MEMORY_WORDS} words");
            return Err(Refusal::new("files", format!("{}: {why}", source.place(attributes))));
        }
        let cells = source.cells.iter().map(|(_, cell)| *cell);
        let mut fills: Vec<&Cell> =
            cells.filter(|it| it.fills_memory() && it.text("MEMID") == name).collect();
        fills.sort_by_key(|fill| fill.number("PRIORITY"));

        let number = |pins: &[Pin]| {
            pins.iter().rev().fold(0, |bits, pin| bits << 1 | u64::from(*pin == Pin::Constant('1')))
        };
        let mut initial = BTreeMap::<usize, u64>::new();
        for fill in fills {
            let all = vec![Pin::Constant('1'); *width];
            let enables = fill.connections.get("EN").unwrap_or(&all);
            let start = (i64::from(number(fill.port("ADDR")) as i32) - first) as usize;
            for (index, cell) in (start..length).zip(fill.port("DATA").chunks(*width)) {
                let is_given =
                    |(data, _): &(&[Pin], _)| data.iter().any(|pin| *pin != Pin::Constant('x'));
                let words =
                    cell.chunks(64).zip(enables.chunks(64).zip(index * limbs..)).filter(is_given);
                for (data, (enables, at)) in words {
                    let word = initial.entry(at).or_default();
                    *word = *word & !number(enables) | number(data) & number(enables);
                }
            }
        }
        self.memories.insert(name.into(), (self.variables.len(), first));
        let (path, initial) = (attributes.path(name), initial.into_iter().collect());
        self.variables.push(Variable {
            path,
            width: *width,
            shape: Shape::Memory(length),
            initial,
            undefined: Vec::new(),
        });
        Ok(())
    }
}

/// For an array that became flip-flops: the width of an element, and for each index its first bit.
/// The frontend names each flip-flop for the element that it holds.
fn elements(source: &Source<'_>, name: &str, net: &Net) -> Option<(usize, Vec<Option<usize>>)> {
    let mut spans = BTreeMap::<i64, (usize, usize)>::new();
    for (at, (cell, _)) in
        net.bits.iter().enumerate().filter_map(|(at, pin)| Some((at, source.flip_flop_of(*pin)?)))
    {
        let index = cell
            .strip_prefix("$driver$")?
            .strip_prefix(name)?
            .strip_prefix('[')?
            .split_once(']')?
            .0;
        spans.entry(index.parse().ok()?).or_insert((at, at)).1 = at + 1;
    }
    // Some bits of an element may not be stored. The width is known if just one puts each in its slot.
    let fits = |width: &usize| {
        let slots = || spans.iter().map(|(index, (start, _))| (index, (start / width) as i64));
        let is_linear = |sign: i64| {
            HashSet::<_>::from_iter(slots().map(|(index, slot)| slot + sign * index)).len() == 1
        };
        net.bits.len().is_multiple_of(*width)
            && spans.values().all(|(start, end)| start / width == (end - 1) / width)
            && (is_linear(1) || is_linear(-1))
    };
    let [width] = Vec::from_iter((1..=net.bits.len()).filter(fits))[..] else { return None };
    let (lowest, highest) = (*spans.keys().next()?, *spans.keys().next_back()?);
    let first = if (0..=MAX_FIRST_INDEX).contains(&lowest) { 0 } else { lowest };
    let starts =
        (first..=highest).map(|index| spans.get(&index).map(|(start, _)| start / width * width));
    Some((width, starts.collect()))
}
