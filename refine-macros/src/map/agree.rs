//! Expands a view into code that compares it with the specification, in place.
//!
//! The part of the specification is always the local `spec`, a `&mut`. Each expansion is a `bool`
//! expression, which may also `return false`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;

use super::build::{self, Shape, branches};
use super::view::{Closure, Literal, View};
use crate::options::Runtime;
use crate::tokens::{local, member_name, near};

/// The whole specification differs from its parts: it has no `==`, and may have internal fields.
pub(super) fn whole(of: &View, runtime: &Runtime) -> TokenStream {
    let (slot, spec) = (local("slot"), local("spec"));
    let looks_like = quote!(<Self::Spec as #runtime::Observable>::looks_like);
    match of {
        View::Diverges(expr) => expr.to_token_stream(),
        View::Block(..) | View::If(..) | View::Match(..) => {
            branches(of, &|end| whole(end, runtime))
        }
        View::Literal(literal) if literal.rest.is_none() => {
            self::literal(literal, &slot, true, runtime)
        }
        View::Place(place) => quote!(#looks_like(&#place, #spec)),
        _ => {
            let built = build::view(of, &slot, runtime);
            quote!(#looks_like(&#built, #spec))
        }
    }
}

fn part(of: &View, slot: &Ident, runtime: &Runtime) -> TokenStream {
    let (spec, element, private) = (local("spec"), local("element"), runtime.private());
    let built = || {
        let built = build::view(of, slot, runtime);
        quote!(#slot.agrees_exactly(#built, #spec))
    };
    let pairwise = |source: TokenStream, Closure { capture, pattern, element: body }: &Closure| {
        let body = part(body, &element, runtime);
        quote!({
            let #element = #slot.element();
            #private::pairwise(#source, #slot.elements(#spec), #capture |#pattern, #spec| #body)
        })
    };
    match of {
        View::Diverges(expr) => expr.to_token_stream(),
        View::Block(..) | View::If(..) | View::Match(..) => {
            branches(of, &|end| part(end, slot, runtime))
        }
        View::Literal(literal) if literal.rest.is_none() => {
            self::literal(literal, slot, false, runtime)
        }
        View::Literal(_) | View::Exact(_) => built(),
        View::List { items, .. } => {
            let names: Vec<_> = (0..items.len()).map(|at| local(&format!("item{at}"))).collect();
            let items = items.iter().map(|item| part(item, &element, runtime));
            quote!({
                let #element = #slot.element();
                let [#(#names),*] = #slot.elements(#spec) else { return false };
                true #(&& { let #spec = #names; #items })*
            })
        }
        View::Mapped { source, closure, .. } => {
            let (by_element, built) = (pairwise(source.to_token_stream(), closure), built());
            quote!(if #slot.is_sequence() #by_element else { #built })
        }
        View::FromFn { closure, .. } => pairwise(quote!(0..#slot.elements(#spec).len()), closure),
        View::Place(place) => quote_spanned!(near(place)=> #slot.agrees_place(&#place, #spec)),
        View::Value(value) => quote_spanned!(near(value)=> #slot.agrees_value(#value, #spec)),
    }
}

fn literal(literal: &Literal, slot: &Ident, is_whole: bool, runtime: &Runtime) -> TokenStream {
    let (spec, private, path) = (local("spec"), runtime.private(), &literal.path);
    let Shape { slots, declarations, shape } = Shape::of(literal, slot, runtime);
    let fields = literal.fields.iter().zip(&slots).map(|((attributes, member, field), slot)| {
        let take = if literal.is_spec {
            quote!(let #spec = &mut #slot.known().pass(&mut *#spec).#member;)
        } else {
            quote!(let #path { #member: #spec, .. } = &mut *#spec else { return false };)
        };
        let name = member_name(member);
        let compared =
            is_whole.then(|| quote!(if const { !#private::is_internal::<Self::Spec>(#name) }));
        let agrees = part(field, slot, runtime);
        quote!(#(#attributes)* #compared {
            #take
            if !(#agrees) {
                return false;
            }
        })
    });
    quote!({
        #declarations
        let #spec = #slot.open(#spec, #shape);
        let #path { .. } = #spec else { return false };
        #(#fields)*
        true
    })
}
