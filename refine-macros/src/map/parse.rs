//! Reads a map's options and function, and reports what is wrong with them.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Block, Expr, Ident, ItemFn, Type, parse_quote};

use super::input::{self, Input};
use super::read::{self, Reader};
use super::view::View;
use super::{past, shadowing};
use crate::errors::Errors;
use crate::options::{Options, Runtime};
use crate::signature::{Observer, Role};

pub(super) const MAP: Role =
    Role { attribute: "refinement_map", noun: "refinement map", output: "Spec" };
pub(super) const OPTIONS: &[&str] =
    &["max_stutter", "max_skip", "input", "inputs", "waiting", "spec_rank", "crate"];

/// A map that has passed every check that needs no types.
pub(super) struct Map {
    pub(super) runtime: Runtime,
    pub(super) name: Ident,
    pub(super) function: ItemFn,
    pub(super) observer: Observer,
    /// The return type as written, where the observer's has its lifetimes named.
    pub(super) written_output: Box<Type>,
    pub(super) body: View,
    /// Whether the body uses `past!`, so that only a check can run it.
    pub(super) reads_past: bool,
    /// Whether the body can leave by `return` or `?`, so that it must be built to be compared.
    pub(super) returns_early: bool,
    pub(super) max_stutter: Option<Expr>,
    pub(super) max_skip: Option<Expr>,
    pub(super) input: Option<Input>,
    pub(super) waiting: Option<TokenStream>,
    pub(super) spec_rank: Option<Expr>,
}

impl Map {
    /// `None` only after an error.
    pub(super) fn parse(
        name: Option<Ident>,
        options: &Options,
        function: ItemFn,
        errors: &mut Errors,
    ) -> Option<Self> {
        let runtime = options.runtime(errors);
        let max_stutter = options.count("max_stutter", (0, u64::MAX), errors);
        let max_skip = options.count("max_skip", (1, u64::MAX), errors);
        let (input, spec_rank) =
            (Input::option(options, errors), options.value("spec_rank", errors));
        let waiting = options.value("waiting", errors);
        let observer = MAP.observer(&function.sig, errors)?;

        let mut recalls = past::Rewriter::new(&runtime, &observer.pattern, errors);
        let block = recalls.rewrite(function.block.to_token_stream());
        let reads_past = recalls.found;
        let input = input.map(|(input, is_several)| Input {
            is_several,
            field: input::field_of(&input, &observer.pattern).filter(|_| !is_several),
            value: recalls.rewrite(read::owned(input, &runtime).into_token_stream()),
        });
        let waiting = waiting.map(|waiting| recalls.rewrite(waiting.into_token_stream()));
        if reads_past {
            shadowing::refuse(&observer.pattern, &function.block, errors);
        }
        let block: Block = errors.keep(syn::parse2(block))?;

        let syn::ReturnType::Type(_, written_output) = function.sig.output.clone() else {
            return None;
        };
        let reader = Reader { runtime: &runtime, spec: &written_output };
        let returns_early = read::escapes(&parse_quote!(#block));
        let body = reader.block(block);
        let name = name.unwrap_or_else(|| function.sig.ident.clone());
        Some(Self {
            runtime,
            name,
            function,
            observer,
            written_output,
            body,
            reads_past,
            returns_early,
            max_stutter,
            max_skip,
            input,
            waiting,
            spec_rank,
        })
    }
}
