//! `#[history]`: the companion struct that the checker owns, and the `State` impl that fills it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Attribute, Expr, GenericParam, Generics, Member, Meta, parse_quote};

use super::state::{Field, State};
use crate::errors::Errors;
use crate::options::Options;
use crate::tokens::{assumed, local, mentions, near, replace, type_name};

/// The ring of values is inline, so a deeper one could overflow the stack.
const MAX_DEPTH: u64 = 4096;

pub(super) enum History {
    Recorded { depth: Box<Expr>, when: Option<Box<Expr>> },
    Nested,
}

impl History {
    pub(super) fn parse(attribute: &Attribute, errors: &mut Errors) -> Self {
        let tokens = match &attribute.meta {
            Meta::List(list) => list.tokens.clone(),
            _ => TokenStream::new(),
        };
        let options = Options::parse(tokens, "history", &["depth", "when", "nested"], errors);
        if options.flag("nested", errors) {
            let Some(key) = options.key("depth").or(options.key("when")) else {
                return Self::Nested;
            };
            errors.on(key, format!("a nested history has no `{key}`; put it on the inner fields"));
            return Self::Recorded { depth: parse_quote!(1), when: None };
        }
        if options.key("depth").is_none() && !options.garbled {
            errors.on(attribute, "say how many values to keep: `#[history(depth = N)]`");
        }
        let depth = options.count("depth", (1, MAX_DEPTH), errors).unwrap_or(parse_quote!(1));
        Self::Recorded { depth: depth.into(), when: options.value("when", errors).map(Box::new) }
    }
}

/// The companion has a field for each of the user's, with its name and visibility, so that
/// `past!` can reach just what a map can.
pub(super) fn expand(state: &State) -> TokenStream {
    let State { runtime, name, .. } = state;
    let (private, std) = (runtime.private(), runtime.std());
    let fields = state.fields.as_deref().unwrap_or_default();
    let recorded: Vec<&Field> = fields.iter().filter(|field| field.history.is_some()).collect();

    let mut generics = bounded_generics(state, &recorded);
    let vouched = vouch(state, &recorded, &mut generics);
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (this, history, f) = (local("state"), local("history"), local("f"));

    let declarations = fields.iter().map(|field| {
        let (visibility, recorder) = (&field.visibility, recorder(state, field));
        let label = matches!(field.member, Member::Named(_)).then_some(&field.member).into_iter();
        quote!(#visibility #(#label:)* #recorder)
    });
    let owner = quote!(#std::marker::PhantomData<fn() -> #name #arguments>);
    let (body, marker): (_, Member) = match fields.first().map(|field| &field.member) {
        Some(Member::Unnamed(_)) => {
            (quote!((#(#declarations,)* #owner) #bounds;), fields.len().into())
        }
        _ => (quote!(#bounds { #(#declarations,)* __owner: #owner }), parse_quote!(__owner)),
    };

    let members: Vec<_> = fields.iter().map(|field| &field.member).collect();
    let starts = fields.iter().map(|Field { member, history, .. }| match history {
        Some(_) => quote!(#private::Recorder::start(&self.#member)),
        None => quote!(#private::Unrecorded),
    });
    let kept: Vec<_> = recorded.iter().map(|field| &field.member).collect();
    let eager = local("eager");
    let gates = recorded.iter().map(|field| match &field.history {
        Some(History::Recorded { when: Some(when), .. }) => {
            replace(when.to_token_stream(), "self", &quote!(#this))
        }
        _ => quote!(true),
    });

    quote! {
        #vouched

        #[allow(dead_code, missing_docs, non_snake_case)]
        pub struct __History #parameters #body

        #[automatically_derived]
        impl #parameters #std::clone::Clone for __History #arguments #bounds {
            #[inline]
            fn clone(&self) -> Self {
                Self {
                    #(#members: #std::clone::Clone::clone(&self.#members),)*
                    #marker: #std::marker::PhantomData,
                }
            }
        }

        #[automatically_derived]
        impl #parameters #std::fmt::Debug for __History #arguments #bounds {
            fn fmt(&self, #f: &mut #std::fmt::Formatter<'_>) -> #std::fmt::Result {
                #f.debug_list() #(.entry(&self.#kept))* .finish()
            }
        }

        #[automatically_derived]
        impl #parameters #runtime::State for #name #arguments #bounds {
            type History = __History #arguments;

            fn start_history(&self) -> Self::History {
                __History { #(#members: #starts,)* #marker: #std::marker::PhantomData }
            }

            #[inline(always)]
            fn before_step(&self, #history: &mut Self::History) {
                #runtime::State::__before_step(self, #history, false);
            }

            #[inline(always)]
            fn after_step(&self, #history: &mut Self::History) {
                #runtime::State::__after_step(self, #history, false);
            }

            #[inline(always)]
            fn __before_step(&self, #history: &mut Self::History, #eager: #std::primitive::bool) {
                let #this = self;
                #(#private::Recorder::before_step(&mut #history.#kept, &#this.#kept, #gates, #eager);)*
            }

            #[inline(always)]
            fn __after_step(&self, #history: &mut Self::History, #eager: #std::primitive::bool) {
                #(#private::Recorder::after_step(&mut #history.#kept, &self.#kept, #eager);)*
            }
        }
    }
}

/// A generic struct is a state only for the arguments that let it be cloned and recorded.
fn bounded_generics(state: &State, recorded: &[&Field]) -> Generics {
    let (runtime, private, std) = (&state.runtime, state.runtime.private(), state.runtime.std());
    let mut generics = state.generics.clone();
    if generics.params.is_empty() {
        return generics;
    }
    let own_type = own_type(state);
    let clause = generics.make_where_clause();
    for predicate in &mut clause.predicates {
        let named = replace(predicate.to_token_stream(), "Self", &own_type);
        *predicate = parse_quote!(#named);
    }
    clause.predicates.push(parse_quote!(#own_type: #std::clone::Clone + #std::fmt::Debug));
    for field in recorded.iter().filter(|field| is_generic(state, field)) {
        let ty = replace(field.ty.to_token_stream(), "Self", &own_type);
        let recorder = recorder(state, field);
        clause.predicates.push(match field.history {
            Some(History::Nested) => parse_quote!(#ty: #runtime::State),
            _ => parse_quote!(#recorder: #private::Recorder<#ty>),
        });
    }
    generics
}

/// Has a missing `Clone`, `Debug` or `#[machine]` reported once, and not at every mention.
fn vouch(state: &State, recorded: &[&Field], generics: &mut Generics) -> Option<TokenStream> {
    let (name, private) = (&state.name, state.runtime.private());
    if !generics.params.is_empty() {
        return None;
    }
    let mut claims = vec![(name.to_token_stream(), quote!(#private::IsData))];
    for (index, field) in recorded.iter().enumerate() {
        if matches!(field.history, Some(History::Nested)) {
            let ty = replace(field.ty.to_token_stream(), "Self", &own_type(state));
            claims.push((ty, quote!(#private::IsState<#name, #index>)));
        }
    }
    let assumptions = claims.iter().map(|(ty, claim)| assumed(ty, claim));
    generics.make_where_clause().predicates.extend(assumptions);
    Some(claims.iter().map(|(ty, claim)| quote!(impl #claim for #ty {})).collect())
}

/// The type that keeps a field's history.
fn recorder(state: &State, field: &Field) -> TokenStream {
    let private = state.runtime.at(near(&field.ty)).private();
    let ty = replace(field.ty.to_token_stream(), "Self", &own_type(state));
    let depth = match &field.history {
        None => return quote!(#private::Unrecorded),
        Some(History::Nested) => return quote!(#private::Nested<#ty>),
        Some(History::Recorded { depth, .. }) => depth,
    };
    // A constant cannot depend on generics, so there the type's name must tell. An alias then
    // gets a ring of copies, which is slower and as right.
    let is_mem = if is_generic(state, field) {
        type_name(&field.ty).is_some_and(|name| name == "Mem").into_token_stream()
    } else {
        quote!({
            #[allow(unused_imports)]
            use #private::NotMem as _;
            #private::Probe::<#ty>::IS_MEM
        })
    };
    let depth = quote_spanned!(near(depth)=> { #depth });
    quote!(<#ty as #private::Recorded<#is_mem, #depth>>::By)
}

fn own_type(state: &State) -> TokenStream {
    let (name, (_, arguments, _)) = (&state.name, state.generics.split_for_impl());
    quote!(#name #arguments)
}

fn is_generic(state: &State, field: &Field) -> bool {
    mentions(field.ty.to_token_stream(), &|ident| {
        state.generics.params.iter().any(|parameter| {
            ident == "Self"
                || match parameter {
                    GenericParam::Lifetime(parameter) => parameter.lifetime.ident == *ident,
                    GenericParam::Type(parameter) => parameter.ident == *ident,
                    GenericParam::Const(parameter) => parameter.ident == *ident,
                }
        })
    })
}
