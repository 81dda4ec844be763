//! Writes the Rust for a netlist. Nothing here can fail.

mod fields;
mod function;
mod names;

use std::fmt::Write;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ItemStruct;
use syn::ext::IdentExt;

use self::fields::{Fields, value_type};
use self::function::{BODY, Function};
use self::names::Names;
use crate::netlist::{Netlist, NodeId, Shape, Wire};
use crate::settings::Settings;
use crate::stored::Stored;

/// The methods that a wire must not hide.
const METHODS: [&str; 10] =
    ["new", "arbitrary", "tick", "default", "clone", "clone_from", "eq", "ne", "hash", "fmt"];

/// The user's struct, as text that another thread can read.
pub(crate) struct Header {
    visibility: String,
    name: String,
}

impl Header {
    pub(crate) fn of(item: &ItemStruct) -> Self {
        let text = |tokens: TokenStream| tokens.to_string();
        Self { visibility: text(item.vis.to_token_stream()), name: item.ident.unraw().to_string() }
    }
}

pub(crate) fn source(
    Stored { netlist, sources, .. }: &Stored,
    settings: &Settings,
    header: &Header,
) -> String {
    let (runtime, name) = (&settings.runtime, &header.name);
    let fields = Fields::of(&netlist.variables, header, runtime);
    let (structs, zero) = (&fields.structs, &fields.zero);

    // These make cargo build the crate again when a file or a variable changes.
    let files = sources.keys().chain(&settings.netlist).map(|file| settings.root.join(file));
    let mut watched: String = files
        .map(|file| {
            format!("const _: &[u8] = __rt::core::include_bytes!({:?});", file.to_string_lossy())
        })
        .collect();
    watched.extend(
        settings
            .variables
            .iter()
            .map(|name| format!("const _: &str = __rt::core::env!({name:?});")),
    );

    let arms = |borrow: &str| -> String {
        fields
            .places
            .iter()
            .enumerate()
            .map(|(number, place)| format!("{number} => {borrow} self{place},\n"))
            .collect()
    };
    let (shared, unique) = (arms("&"), arms("&mut"));
    let (design, edge, wires) =
        (design(netlist, settings), edge(netlist, &fields), wires(netlist, &fields, runtime));
    format!(
        "{structs}
        #[allow(nonstandard_style, unused, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {{
            use {runtime}::__private as __rt;
            {watched}

            impl {name} {{
                /// The design after reset. Registers that reset leaves alone are 0, or as `initial` says.
                pub fn new() -> Self {{ __rt::start({zero}, __rt::core::option::Option::None) }}

                /// As `new`, with all that is still undefined after reset drawn from `choices`.
                pub fn arbitrary(choices: &mut __rt::Choices) -> Self {{
                    __rt::start({zero}, __rt::core::option::Option::Some(choices))
                }}

                /// One rising edge of the clock. It panics if an assertion of the design fails.
                #[inline]
                pub fn tick(&mut self) {{ __rt::Circuit::edge(self, true) }}

                {wires}
            }}

            impl __rt::Circuit for {name} {{
                const DESIGN: &'static __rt::Design = {design};

                fn edge(&mut self, asserts: bool) {{ {edge} }}

                fn variable(&self, number: usize) -> &dyn __rt::Variable {{
                    match number {{ {shared} _ => __rt::core::unreachable!() }}
                }}

                fn variable_mut(&mut self, number: usize) -> &mut dyn __rt::Variable {{
                    match number {{ {unique} _ => __rt::core::unreachable!() }}
                }}
            }}

            impl __rt::core::default::Default for {name} {{
                fn default() -> Self {{ Self::new() }}
            }}

            impl __rt::core::fmt::Debug for {name} {{
                fn fmt(&self, f: &mut __rt::core::fmt::Formatter<'_>) -> __rt::core::fmt::Result {{
                    __rt::show(self, {name:?}, f)
                }}
            }}
        }};"
    )
}

/// What the runtime needs to start the design, to print it and to work out its wires.
fn design(netlist: &Netlist, settings: &Settings) -> String {
    let path =
        |path: &[String]| Vec::from_iter(path.iter().map(|name| names::plain(name))).join(".");
    let (mut variables, mut first_word) = (String::new(), 0);
    for variable in &netlist.variables {
        let initial = variable.initial.iter().flat_map(|&(at, value)| [at as u64, value]);
        let (initial, undefined) =
            (byte_string(initial.flat_map(u64::to_le_bytes)), &variable.undefined);
        let cells = if let Shape::Memory(length) = variable.shape { length } else { 0 };
        _ = writeln!(
            variables,
            "__rt::Declaration {{ path: {:?}, width: {}, first_word: {first_word}, cells: {cells}, initial: {initial}, undefined: &{undefined:?} }},",
            path(&variable.path),
            variable.width,
        );
        first_word += variable.words();
    }
    let line = |wire: &Wire| {
        format!(
            "{} {} {}\n",
            path(&wire.path),
            wire.width,
            Vec::from_iter(wire.limbs.iter().map(u32::to_string)).join(" ")
        )
    };
    let wires: String = netlist.wires.iter().map(line).collect();
    let nodes = byte_string(netlist.nodes.iter().flat_map(|node| node.to_bytes()));
    let port = settings.reset.as_ref().and_then(|(port, level)| {
        Some((
            netlist
                .variables
                .iter()
                .position(|it| it.shape == Shape::Input && it.path[0] == *port)?,
            *level,
        ))
    });
    let cycles = settings.reset_cycles;
    format!(
        "&__rt::Design {{ variables: &[{variables}], wires: {wires:?}, nodes: {nodes}, reset: __rt::core::option::Option::{port:?}, reset_cycles: {cycles} }}"
    )
}

fn byte_string(bytes: impl Iterator<Item = u8>) -> String {
    format!("b\"{}\"", Vec::from_iter(bytes).escape_ascii())
}

/// Assertions come first, so that a failed one leaves the state that it failed in. Memories are
/// written last, since the logic reads them where it needs them.
fn edge(netlist: &Netlist, fields: &Fields<'_>) -> String {
    let mut function = Function::new(&netlist.nodes, fields);
    for check in &netlist.checks {
        let [fails, _] = function.branch(BODY, check.fails);
        function
            .push(fails, vec![], |_| format!("if asserts {{ __rt::fail({:?}) }}\n", check.place));
    }
    function.update(BODY, netlist.updates.clone(), &uses(netlist));

    let (mut pending, mut writes) = (String::new(), String::new());
    for (number, write) in netlist.writes.iter().enumerate() {
        _ = writeln!(
            pending,
            "let mut write{number} = (u64::MAX, [(0, 0); {}]);",
            write.limbs.len()
        );
        _ = writeln!(
            writes,
            "__rt::write(&mut self{}, &write{number});",
            fields.places[write.memory]
        );
        let [enabled, _] = function.branch(BODY, write.is_enabled);
        let nodes = [write.address]
            .into_iter()
            .chain(write.limbs.iter().flat_map(|&(data, enables)| [data, enables]));
        function.push(enabled, nodes.collect(), move |values| {
            let limbs: String =
                values[1..].chunks(2).map(|pair| format!("({}, {}),", pair[0], pair[1])).collect();
            format!("write{number} = ({}, [{limbs}]);\n", values[0])
        });
    }
    let mut resets = Function::new(&netlist.nodes, fields);
    resets.update(BODY, netlist.resets.clone(), &vec![1; netlist.nodes.len()]);
    format!("{pending} {{ {} }} {writes} {{ {} }}", function.finish().0, resets.finish().0)
}

/// How often each node is used in an edge.
fn uses(netlist: &Netlist) -> Vec<u32> {
    let mut uses = vec![0; netlist.nodes.len()];
    netlist.updates.iter().for_each(|update| uses[update.new as usize] += 1);
    for (number, node) in netlist.nodes.iter().enumerate().rev() {
        if uses[number] > 0 {
            node.operands().iter().for_each(|&operand| uses[operand as usize] += 1);
        }
    }
    uses
}

/// A method for each wire. Their logic overlaps, so only outputs get code of their own, and only
/// while that stays in proportion to the design. The runtime works out the others.
fn wires(netlist: &Netlist, fields: &Fields<'_>, runtime: &str) -> String {
    let (mut names, mut methods) = (Names::without(&METHODS), String::new());
    let mut budget = 4 * netlist.nodes.len() + 10_000;
    let mut wires: Vec<_> = netlist.wires.iter().collect();
    wires.sort_by_key(|wire| (!wire.is_output, wire.path.len()));
    for Wire { path, width, is_output, limbs } in wires {
        let (name, ty) = (
            names.claim(&Vec::from_iter(path.iter().map(|name| names::plain(name))).join("__")),
            value_type(*width, runtime),
        );
        let body = if *is_output && budget > 0 {
            let (body, size) = compiled(netlist, fields, limbs);
            budget = budget.saturating_sub(size);
            body
        } else {
            format!("__rt::wire(self, &{limbs:?})")
        };
        let summary =
            format!("The {} `{}`.", if *is_output { "output" } else { "wire" }, path.join("."));
        _ = writeln!(
            methods,
            "#[doc = {summary:?}] #[inline] pub fn {name}(&self) -> {ty} {{ {body} }}"
        );
    }
    methods
}

fn compiled(netlist: &Netlist, fields: &Fields<'_>, limbs: &[NodeId]) -> (String, usize) {
    let mut function = Function::new(&netlist.nodes, fields);
    function.push(BODY, limbs.into(), |limbs| {
        format!("__rt::Value::from_limbs(&[{}])", limbs.join(", "))
    });
    function.finish()
}
