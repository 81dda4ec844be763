//! The options of the attribute.

use std::collections::HashMap;
use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use serde::{Deserialize, Serialize};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::{ParseStream, Parser};
use syn::{Ident, Lit, LitInt, LitStr, Token};

const OPTIONS: &str = "`top`, `files`, `file_lists`, `includes`, `libraries`, `defines`, `parameters`, \
                       `clock`, `reset`, `reset_cycles`, `ignore_assertions`, `netlist` and `crate`";

/// All that a netlist depends on, but for the text of the files. A path has its variable filled in.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) top: String,
    pub(crate) files: Vec<String>,
    pub(crate) file_lists: Vec<String>,
    pub(crate) includes: Vec<String>,
    pub(crate) libraries: Vec<String>,
    /// Each as `NAME` or `NAME=value`.
    pub(crate) defines: Vec<String>,
    pub(crate) parameters: Vec<String>,
    pub(crate) clock: Option<String>,
    pub(crate) ignore_assertions: bool,
}

pub(crate) struct Settings {
    pub(crate) request: Request,
    /// The port, and the value that resets.
    pub(crate) reset: Option<(String, bool)>,
    pub(crate) reset_cycles: u32,
    pub(crate) netlist: Option<String>,
    /// The path of `refine_verilog`.
    pub(crate) runtime: String,
    /// The folder of the user's manifest.
    pub(crate) root: PathBuf,
    /// The environment variables that paths began with.
    pub(crate) variables: Vec<String>,
}

/// Why a design cannot be had.
#[derive(Clone)]
pub(crate) struct Refusal {
    /// The option that it is about, or the path that was written there.
    pub(crate) about: String,
    pub(crate) message: String,
}

impl Refusal {
    pub(crate) fn new(about: &str, message: impl Into<String>) -> Self {
        Self { about: about.into(), message: message.into() }
    }
}

/// Where each option and each path was written.
#[derive(Default)]
pub(crate) struct Spans(HashMap<String, Span>);

impl Spans {
    pub(crate) fn error(&self, Refusal { about, message }: &Refusal) -> syn::Error {
        syn::Error::new(self.0.get(about).copied().unwrap_or_else(Span::call_site), message)
    }
}

impl Settings {
    pub(crate) fn parse(options: TokenStream) -> syn::Result<(Self, Spans)> {
        let mut settings = Self {
            request: Request::default(),
            reset: None,
            reset_cycles: 1,
            netlist: None,
            runtime: "::refine_verilog".into(),
            root: std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into()).into(),
            variables: Vec::new(),
        };
        let mut spans = Spans::default();
        syn::meta::parser(|option| settings.set(&option, &mut spans)).parse2(options)?;

        let Request { top, files, file_lists, libraries, clock, .. } = &settings.request;
        let refusal = if top.is_empty() {
            Refusal::new("", "name the module: `top = \"name\"`")
        } else if files.is_empty() && file_lists.is_empty() && libraries.is_empty() {
            Refusal::new("files", "name the source: `files = [\"rtl/name.sv\"]`")
        } else if settings.reset.is_some() && clock.is_none() {
            Refusal::new("reset", "a reset needs a clock: `clock = \"clk\"`")
        } else {
            return Ok((settings, spans));
        };
        Err(spans.error(&refusal))
    }

    fn set(&mut self, option: &ParseNestedMeta<'_>, spans: &mut Spans) -> syn::Result<()> {
        let name = option.path.to_token_stream().to_string();
        if spans.0.insert(name.clone(), syn::spanned::Spanned::span(&option.path)).is_some() {
            return Err(option.error(format!("`{name}` is given twice; remove one")));
        }
        let mut text = || {
            let text: LitStr = option.value()?.parse()?;
            spans.0.insert(name.clone(), text.span());
            syn::Result::Ok(text.value())
        };
        match &*name {
            "top" => self.request.top = text()?,
            "clock" => self.request.clock = Some(text()?),
            "reset" => {
                let port = text()?;
                self.reset = Some((port.trim_start_matches('!').into(), !port.starts_with('!')));
            }
            "netlist" => self.netlist = Some(text()?),
            "reset_cycles" => {
                self.reset_cycles = option.value()?.parse::<LitInt>()?.base10_parse()?
            }
            "ignore_assertions" => self.request.ignore_assertions = true,
            "crate" => {
                self.runtime = option.value()?.parse::<syn::Path>()?.to_token_stream().to_string()
            }
            "files" => self.request.files = self.paths(option, spans)?,
            "file_lists" => self.request.file_lists = self.paths(option, spans)?,
            "includes" => self.request.includes = self.paths(option, spans)?,
            "libraries" => self.request.libraries = self.paths(option, spans)?,
            "defines" => self.request.defines = assignments(option.input, false)?,
            "parameters" => self.request.parameters = assignments(option.input, true)?,
            _ => {
                return Err(
                    option.error(format!("unknown option `{name}`; `#[verilog]` takes {OPTIONS}"))
                );
            }
        }
        Ok(())
    }

    /// A list of paths. One may begin with `$NAME`, an environment variable.
    fn paths(
        &mut self,
        option: &ParseNestedMeta<'_>,
        spans: &mut Spans,
    ) -> syn::Result<Vec<String>> {
        let list;
        let input = option.value()?;
        syn::bracketed!(list in input);
        let literals = list.parse_terminated(|input| input.parse::<LitStr>(), Token![,])?;
        let expand = |literal: &LitStr| {
            let mut path = literal.value();
            if let Some(name) = path.strip_prefix('$').and_then(|rest| rest.split('/').next()) {
                let unset = |_| {
                    syn::Error::new(literal.span(), format!("the variable `{name}` is not set"))
                };
                let value = std::env::var(name).map_err(unset)?;
                self.variables.push(name.into());
                path.replace_range(..=name.len(), &value);
            }
            spans.0.insert(path.clone(), literal.span());
            Ok(path)
        };
        literals.iter().map(expand).collect()
    }
}

/// `(NAME = 3, NAME = "8'hff")`, as Verilog spells each. A string is the Verilog text of the value.
fn assignments(input: ParseStream<'_>, needs_values: bool) -> syn::Result<Vec<String>> {
    let list;
    syn::parenthesized!(list in input);
    let assignment = |input: ParseStream<'_>| {
        let name = Ident::parse_any(input)?.unraw();
        if !input.peek(Token![=]) {
            return Ok((name, None));
        }
        input.parse::<Token![=]>()?;
        let value = match input.parse()? {
            Lit::Str(text) => text.value(),
            Lit::Bool(truth) => format!("1'b{}", u8::from(truth.value)),
            // A bare number has 32 bits and a sign.
            Lit::Int(number) => match number.base10_parse::<i128>()? {
                value if i32::try_from(value).is_ok() => value.to_string(),
                value if u32::try_from(value).is_ok() => format!("32'd{value}"),
                value if u64::try_from(value).is_ok() => format!("64'd{value}"),
                value => {
                    format!("{}128'sd{}", if value < 0 { "-" } else { "" }, value.unsigned_abs())
                }
            },
            other => {
                return Err(syn::Error::new(
                    other.span(),
                    "give a number, a `bool`, or Verilog text in quotes",
                ));
            }
        };
        Ok((name, Some(value)))
    };
    let spell = |(name, value): (Ident, Option<String>)| match value {
        Some(value) => Ok(format!("{name}={value}")),
        None if needs_values => {
            Err(syn::Error::new(name.span(), format!("give a value: `{name} = 1`")))
        }
        None => Ok(name.to_string()),
    };
    list.parse_terminated(assignment, Token![,])?.into_iter().map(spell).collect()
}
