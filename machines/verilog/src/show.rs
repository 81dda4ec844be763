//! Prints a design as nested structs, with its wires among its fields. Reports and pictures read that.

use std::fmt::{self, Debug};

use crate::circuit::{Circuit, Logic};

/// A signal, with its path from the scope that is being printed.
type Signal<'a> = (&'a str, &'a dyn Debug);

pub fn show<C: Circuit>(circuit: &C, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut logic = Logic::of(circuit);
    let wires = C::DESIGN.wires.lines().filter_map(|line| {
        let mut words = line.split(' ');
        let (path, width) = (words.next()?, words.next()?.parse().ok()?);
        let limbs = words.filter_map(|node| Some(logic.value(node.parse().ok()?))).collect();
        Some((path, WireValue { width, limbs }))
    });
    let wires: Vec<_> = wires.collect();

    // An output that is a register is printed once, as the wire, which has all its bits.
    let paths: std::collections::HashSet<_> = wires.iter().map(|(path, _)| *path).collect();
    let variables =
        C::DESIGN.variables.iter().enumerate().filter(|(_, it)| !paths.contains(it.path));
    let variables = variables.map(|(number, it)| (it.path, circuit.variable(number) as &dyn Debug));
    let signals = variables.chain(wires.iter().map(|(path, value)| (*path, value as &dyn Debug)));
    Scope { name, signals: signals.collect() }.fmt(f)
}

struct Scope<'a> {
    name: &'a str,
    signals: Vec<Signal<'a>>,
}

impl Debug for Scope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(self.name);
        let mut inner = std::collections::BTreeMap::<_, Vec<_>>::new();
        for &(path, value) in &self.signals {
            match path.split_once('.') {
                Some((scope, rest)) => inner.entry(scope).or_default().push((rest, value)),
                None => _ = fields.field(path, value),
            }
        }
        inner
            .into_iter()
            .for_each(|(name, signals)| _ = fields.field(name, &Scope { name, signals }));
        fields.finish()
    }
}

struct WireValue {
    width: usize,
    limbs: Vec<u64>,
}

impl Debug for WireValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.limbs[..] {
            [bit] if self.width == 1 => (bit != 0).fmt(f),
            [word] => word.fmt(f),
            [low, high] => (u128::from(high) << 64 | u128::from(low)).fmt(f),
            _ => {
                f.write_str("0x")?;
                self.limbs.iter().rev().try_for_each(|limb| write!(f, "{limb:016x}"))
            }
        }
    }
}
