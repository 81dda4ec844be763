//! The parts of Yosys's JSON netlist that are used.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct Design {
    pub(super) modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
pub(crate) struct Module {
    pub(crate) ports: BTreeMap<String, Port>,
    pub(crate) cells: BTreeMap<String, Cell>,
    #[serde(default)]
    pub(crate) memories: BTreeMap<String, Memory>,
    pub(crate) netnames: BTreeMap<String, Net>,
}

/// One bit of a signal: the number of a net, or `0`, `1`, `x` or `z`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub(crate) enum Pin {
    Net(usize),
    Constant(char),
}

#[derive(Deserialize)]
pub(crate) struct Port {
    pub(crate) direction: String,
    pub(crate) bits: Vec<Pin>,
}

#[derive(Deserialize)]
pub(crate) struct Cell {
    #[serde(rename = "type")]
    pub(crate) kind: String,
    parameters: BTreeMap<String, String>,
    pub(crate) attributes: Attributes,
    pub(crate) connections: BTreeMap<String, Vec<Pin>>,
}

#[derive(Deserialize)]
pub(crate) struct Memory {
    pub(crate) attributes: Attributes,
    pub(crate) width: usize,
    pub(crate) start_offset: i64,
    pub(crate) size: usize,
}

#[derive(Deserialize)]
pub(crate) struct Net {
    pub(crate) hide_name: u8,
    pub(crate) bits: Vec<Pin>,
    pub(crate) attributes: Attributes,
}

#[derive(Deserialize)]
pub(crate) struct Attributes {
    src: Option<String>,
    pub(crate) hdlname: Option<String>,
    /// Marks a mux of a `case` that claims to list every value.
    pub(crate) is_full: Option<String>,
    /// Highest bit first.
    pub(crate) init: Option<String>,
}

impl Cell {
    /// Empty if it has no such port.
    pub(crate) fn port(&self, name: &str) -> &[Pin] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }

    /// Its only output.
    pub(crate) fn output(&self) -> &[Pin] {
        match self.connections.contains_key("Q") {
            true => self.port("Q"),
            false => self.port(if self.reads_memory() { "DATA" } else { "Y" }),
        }
    }

    pub(crate) fn is_mux(&self) -> bool {
        matches!(&*self.kind, "$mux" | "$pmux")
    }

    pub(crate) fn reads_memory(&self) -> bool {
        matches!(&*self.kind, "$memrd" | "$memrd_v2")
    }

    pub(crate) fn fills_memory(&self) -> bool {
        matches!(&*self.kind, "$meminit" | "$meminit_v2")
    }

    pub(crate) fn text(&self, parameter: &str) -> &str {
        self.parameters.get(parameter).map_or("", |text| text.trim_start_matches('\\'))
    }

    pub(crate) fn number(&self, parameter: &str) -> u64 {
        u64::from_str_radix(self.text(parameter), 2).unwrap_or(0)
    }

    pub(crate) fn flag(&self, parameter: &str) -> bool {
        self.number(parameter) != 0
    }
}

impl Attributes {
    /// The file, the line and the column, as Yosys saw them.
    pub(crate) fn source(&self) -> Option<(&str, usize, usize)> {
        let (file, range) = self.src.as_ref()?.split('|').next()?.rsplit_once(':')?;
        let (line, column) = range.split('-').next()?.split_once('.')?;
        Some((file, line.parse().ok()?, column.parse().ok()?))
    }

    /// The named scopes of the object of this `name`, and then its own name.
    pub(crate) fn path(&self, name: &str) -> Vec<String> {
        let parts = self.hdlname.as_deref().unwrap_or(name).split_whitespace().collect::<Vec<_>>();
        let is_named = |at: &usize| *at + 1 == parts.len() || !parts[*at].starts_with('$');
        (0..parts.len()).filter(is_named).map(|at| parts[at].into()).collect()
    }
}
