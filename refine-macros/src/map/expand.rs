//! Writes the items that a valid map stands for. Nothing here can fail.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Generics, ItemFn};

use super::agree::Comparer;
use super::locals::Locals;
use super::parse::Map;
use super::{build, input, known};
use crate::signature::{Observer, imposed_signature};
use crate::tokens::{assumed, local, mentions};

pub(super) fn map(map: &Map) -> TokenStream {
    let Map { runtime, name, function, .. } = map;
    let Observer { generics, concrete, output, .. } = &map.observer;
    let (generics, claims) = report_once(map, generics);
    let (parameters, _, bounds) = generics.split_for_impl();
    let (state, history) = (local("state"), local("history"));
    let (std, visibility) = (runtime.std(), &function.vis);
    let summary = format!("The refinement map `{}`.", function.sig.ident);
    let docs = function.attrs.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let lints = function.attrs.iter().filter_map(allowance);
    let ((callable, project), agrees) = (projection(map), agrees(map));
    let (settings, stutter_bound) = (settings(map), stutter_bound(map));

    quote! {
        #(#docs)*
        #[doc = ""]
        #[doc = #summary]
        #[derive(#std::clone::Clone, #std::marker::Copy, #std::fmt::Debug)]
        #visibility struct #name;

        #callable
        #claims

        #[automatically_derived]
        #[allow(unused, irrefutable_let_patterns, clippy::all, clippy::pedantic, clippy::nursery)]
        #(#lints)*
        impl #parameters #runtime::RefinementMap<#concrete> for #name #bounds {
            type Spec = #output;

            fn project(#state: &#concrete, #history: &<#concrete as #runtime::checkable::CheckableState>::History) -> #output {
                #project
            }

            #agrees
            #settings
        }

        #stutter_bound
    }
}

/// Has what the machines lack reported once each, and not at every mention of them.
fn report_once(map: &Map, generics: &Generics) -> (Generics, Option<TokenStream>) {
    let Map { name, observer: Observer { concrete, output, .. }, .. } = map;
    let (mut generics, private) = (generics.clone(), map.runtime.private());
    if !generics.params.is_empty() {
        return (generics, None);
    }
    let is_spec = match map.input {
        Some(_) => quote!(#private::IsSpec<#name>),
        None => quote!(#private::IsSpecWithoutInput<#name>),
    };
    let assumptions = [assumed(concrete, &quote!(#private::Declared)), assumed(output, &is_spec)];
    generics.make_where_clause().predicates.extend(assumptions);
    (generics, Some(quote!(impl #is_spec for #output {})))
}

/// The function, if it can be called, and the body of `project`. A map that needs no history stays
/// a function that its author can call.
fn projection(map: &Map) -> (Option<TokenStream>, TokenStream) {
    let (pattern, state) = (&map.observer.pattern, local("state"));
    let block = build::body(&map.body, &map.written_output, &map.runtime);
    if map.reads_past {
        return (None, quote!(let #pattern = #state; #block));
    }
    let mut callable = ItemFn { block, ..map.function.clone() };
    callable.sig.constness = None;
    let (imposed, name) = (imposed_signature(), &callable.sig.ident);
    (Some(quote!(#imposed #callable)), quote!(#name(#state)))
}

/// The comparison in place. Without it, the trait builds the state and compares that.
fn agrees(map: &Map) -> Option<TokenStream> {
    if map.returns_early {
        return None;
    }
    let Map { runtime, observer: Observer { concrete, output, pattern, .. }, .. } = map;
    let (state, history, spec) = (local("state"), local("history"), local("spec"));
    let (std, observable) = (runtime.std(), quote!(<Self::Spec as #runtime::Observable>));
    let built = quote!(<Self as #runtime::RefinementMap<#concrete>>::project(#state, #history));
    let in_full = &quote!(#observable::looks_like(&#built, #spec));
    let block = map.function.block.to_token_stream();
    let defines_macros = mentions(block, &|word| word == "macro_rules");
    let locals = &Locals::of(&map.function.block);
    let body = Comparer { runtime, in_full, defines_macros, locals }.whole(&map.body);
    let body = build::with_slots(&body, &map.written_output, runtime);
    Some(quote! {
        #[inline(always)]
        fn agrees(
            #state: &#concrete,
            #history: &<#concrete as #runtime::checkable::CheckableState>::History,
            #spec: &mut #output,
        ) -> #std::primitive::bool {
            if const { !#observable::BY_FIELDS } {
                return #in_full;
            }
            let #pattern = #state;
            #body
        }
    })
}

/// The items that the options `input`, `waiting`, `max_skip` and `spec_rank` decide.
fn settings(map: &Map) -> TokenStream {
    let Map { runtime, observer: Observer { concrete, output, pattern, .. }, .. } = map;
    let ([spec, state, history], std) = (["spec", "state", "history"].map(local), runtime.std());
    let input = input::expand(map.input.as_ref(), &map.observer, runtime);
    let input_field = map.input.as_ref().and_then(|input| input.field.as_ref());
    let known = known::expand(&map.observer, input_field, runtime);
    let private = runtime.private();
    let max_skip = map.max_skip.iter();
    let (waiting, spec_rank) = (map.waiting.iter(), map.spec_rank.iter());
    quote! {
        #(const MAX_SKIP: #std::primitive::usize = #max_skip;)*
        #input
        #known

        #(
            const WAITS: #std::primitive::bool = true;

            #[inline]
            fn waiting(
                #state: &#concrete,
                #history: &<#concrete as #runtime::checkable::CheckableState>::History,
            ) -> #std::primitive::bool {
                let #pattern = #state;
                #waiting
            }
        )*

        #(
            const SPEC_STUTTERS: #std::primitive::bool = true;

            fn spec_rank(#spec: &#output) -> impl #runtime::WellFounded + 'static {
                #private::call(#spec, #spec_rank)
            }
        )*
    }
}

fn stutter_bound(map: &Map) -> Option<TokenStream> {
    let Map { runtime, name, observer: Observer { generics, concrete, .. }, .. } = map;
    let (bound, std) = (map.max_stutter.as_ref()?, runtime.std());
    let (parameters, _, bounds) = generics.split_for_impl();
    let (private, visibility) = (runtime.private(), &map.function.vis);
    Some(quote! {
        impl #name {
            #[doc(hidden)]
            #[allow(dead_code)]
            #visibility const __BOUNDS_STUTTER: #std::primitive::bool = true;
        }

        #[automatically_derived]
        impl #parameters #runtime::Rank<#concrete> for #name #bounds {
            type Value = #std::primitive::bool;

            const MAX_STUTTER: #std::option::Option<#std::primitive::u64> =
                #private::stutter_bound((#bound) as #std::primitive::i128);

            fn rank(_: &#concrete) -> Self::Value {
                false
            }
        }
    })
}

/// The body is expanded twice, so a lint that it expects may fire in only one.
fn allowance(attribute: &Attribute) -> Option<TokenStream> {
    let list = attribute.meta.require_list().ok()?;
    let lints = &list.tokens;
    (list.path.is_ident("allow") || list.path.is_ident("expect")).then(|| quote!(#[allow(#lints)]))
}
