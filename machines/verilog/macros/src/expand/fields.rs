//! Lays the variables out as nested structs, and says how code reaches each.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use refine_logic::mask;

use super::Header;
use super::names::{Names, plain};
use crate::netlist::{Shape, Update, Variable};

pub(super) struct Fields<'a> {
    variables: &'a [Variable],
    /// The items that declare the structs, the user's own first.
    pub(super) structs: String,
    /// An expression for the user's struct, with all bits 0.
    pub(super) zero: String,
    /// The place of each variable, after `self`.
    pub(super) places: Vec<String>,
    /// For each word: its variable, and its number within that.
    words: Vec<(usize, usize)>,
}

/// A field, or the struct of a scope.
struct Member {
    ty: String,
    zero: String,
    /// The variables within it, each with its place from here.
    places: Vec<(usize, String)>,
}

/// The least type that holds so many bits.
pub(super) fn value_type(width: usize, runtime: &str) -> String {
    match width {
        1 => "bool".into(),
        ..=128 => format!("u{}", width.next_power_of_two().max(8)),
        _ => format!("{runtime}::Uint<{width}, {}>", width.div_ceil(64)),
    }
}

struct Builder<'a> {
    variables: &'a [Variable],
    header: &'a Header,
    runtime: &'a str,
    /// Scopes with the same fields share a struct.
    types: HashMap<String, String>,
    type_names: Names,
    inner_structs: String,
}

impl Builder<'_> {
    /// The fields of the scope that holds these variables, whose paths agree up to `depth`.
    fn fields(&mut self, numbers: &[usize], depth: usize) -> Vec<(String, Member)> {
        let mut fields = Vec::new();
        let mut scopes = BTreeMap::<&str, Vec<usize>>::new();
        for &number in numbers {
            match &self.variables[number].path[depth..] {
                [name] => fields.push((name.clone(), self.variable(number))),
                path => scopes.entry(&path[0]).or_default().push(number),
            }
        }
        // The passes of a generate loop are an array, if they are alike and count from 0.
        let mut loops = BTreeMap::<&str, BTreeMap<usize, Member>>::new();
        for (name, numbers) in scopes {
            let member = self.scope(name, &numbers, depth + 1);
            match name
                .strip_suffix(']')
                .and_then(|it| it.rsplit_once('['))
                .and_then(|(base, at)| Some((base, at.parse().ok()?)))
            {
                Some((base, index)) => _ = loops.entry(base).or_default().insert(index, member),
                None => fields.push((name.into(), member)),
            }
        }
        for (base, passes) in loops {
            if passes.keys().copied().eq(0..passes.len())
                && passes.values().all(|pass| pass.ty == passes[&0].ty)
            {
                let zeros = Vec::from_iter(passes.values().map(|pass| &*pass.zero)).join(", ");
                let places = passes
                    .iter()
                    .flat_map(|(index, pass)| within(format!("[{index}]"), pass))
                    .collect();
                let ty = format!("[{}; {}]", passes[&0].ty, passes.len());
                fields.push((base.into(), Member { ty, zero: format!("[{zeros}]"), places }));
            } else {
                fields.extend(
                    passes.into_iter().map(|(index, pass)| (format!("{base}_{index}"), pass)),
                );
            }
        }
        let mut names = Names::default();
        fields.into_iter().map(|(name, member)| (names.claim(&name), member)).collect()
    }

    fn variable(&self, number: usize) -> Member {
        let (Variable { width, shape, .. }, runtime) = (&self.variables[number], self.runtime);
        let (value, zero) = (value_type(*width, runtime), "__rt::Value::ZERO");
        let (ty, zero) = match shape {
            Shape::Input | Shape::Register => (value, zero.into()),
            Shape::Array(length) => (format!("[{value}; {length}]"), format!("[{zero}; {length}]")),
            Shape::Memory(length) => {
                (format!("{runtime}::__private::Mem<{value}>"), format!("__rt::Mem::new({length})"))
            }
        };
        Member { ty, zero, places: vec![(number, String::new())] }
    }

    fn scope(&mut self, name: &str, numbers: &[usize], depth: usize) -> Member {
        let fields = self.fields(numbers, depth);
        let ty = self.types.entry(declarations(&fields)).or_insert_with_key(|body| {
            let Header { visibility, name: owner } = self.header;
            let ty = self.type_names.claim(&format!("{owner}_{}", plain(name.split('[').next().unwrap_or(name))));
            _ = write!(self.inner_structs, "/// The state of a scope within [`{owner}`].\n{DERIVES} #[derive(Debug)] {visibility} struct {ty} {{ {body} }}");
            ty
        });
        literal(ty.clone(), &fields)
    }
}

const DERIVES: &str = "#[derive(Clone, PartialEq, Eq, Hash)] #[allow(nonstandard_style, missing_docs, dead_code, unreachable_pub, clippy::all, clippy::pedantic)]";

fn declarations(fields: &[(String, Member)]) -> String {
    fields.iter().map(|(name, member)| format!("pub {name}: {},\n", member.ty)).collect()
}

fn literal(ty: String, fields: &[(String, Member)]) -> Member {
    let zeros: String =
        fields.iter().map(|(name, member)| format!("{name}: {},", member.zero)).collect();
    let places =
        fields.iter().flat_map(|(name, member)| within(format!(".{name}"), member)).collect();
    Member { zero: format!("{ty} {{ {zeros} }}"), ty, places }
}

fn within(step: String, member: &Member) -> impl Iterator<Item = (usize, String)> {
    member.places.iter().map(move |(number, place)| (*number, format!("{step}{place}")))
}

impl<'a> Fields<'a> {
    pub(super) fn of(variables: &'a [Variable], header: &Header, runtime: &str) -> Self {
        let (types, type_names, inner_structs) = Default::default();
        let mut builder = Builder { variables, header, runtime, types, type_names, inner_structs };
        let fields = builder.fields(&Vec::from_iter(0..variables.len()), 0);
        let Header { visibility, name } = header;
        let structs = format!(
            "{DERIVES} {visibility} struct {name} {{ {} }}\n{}",
            declarations(&fields),
            builder.inner_structs
        );
        let Member { zero, mut places, .. } = literal(name.clone(), &fields);
        places.sort();
        let words = variables
            .iter()
            .enumerate()
            .flat_map(|(number, it)| (0..it.words()).map(move |at| (number, at)));
        let places = places.into_iter().map(|(_, place)| place).collect();
        Self { variables, structs, zero, places, words: words.collect() }
    }

    /// The element that holds a word, that element's width, and which of its words it is.
    fn element(&self, word: u32) -> (String, usize, usize) {
        let (number, at) = self.words[word as usize];
        let variable = &self.variables[number];
        let index = if let Shape::Array(_) = variable.shape {
            format!("[{}]", at / variable.limbs())
        } else {
            String::new()
        };
        (format!("self{}{index}", self.places[number]), variable.width, at % variable.limbs())
    }

    /// A field may hold more bits than its variable has. They are dropped, as Verilog drops them.
    pub(super) fn load(&self, word: u32) -> String {
        match self.element(word) {
            (place, 1 | 8 | 16 | 32 | 64, _) => format!("{place} as u64"),
            (place, width @ ..64, _) => format!("{place} as u64 & {:#x}", mask(width)),
            (place, width, limb) => {
                format!("__rt::Value::limb(&{place}, {limb}) & {:#x}", mask(width - 64 * limb))
            }
        }
    }

    pub(super) fn store(
        &self,
        &Update { word, shift, width: part, .. }: &Update,
        value: &str,
    ) -> String {
        let (place, width, limb) = self.element(word);
        let value = match part == (width - 64 * limb).min(64) {
            true => value.into(),
            false => format!(
                "({} & {:#x} | {value} << {shift})",
                self.load(word),
                !(mask(part) << shift)
            ),
        };
        match width {
            1 => format!("{place} = {value} != 0;\n"),
            ..=64 => format!("{place} = {value} as _;\n"),
            _ => format!(
                "{{ let value = {value}; __rt::Value::set_limb(&mut {place}, {limb}, value); }}\n"
            ),
        }
    }

    pub(super) fn read(&self, memory: usize, address: &str, limb: u32) -> String {
        let bits = mask(self.variables[memory].width - 64 * limb as usize);
        format!("__rt::read(&self{}, {address}, {limb}) & {bits:#x}", self.places[memory])
    }
}
