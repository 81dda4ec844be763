//! Expands a view into code that compares it with the specification, in place.
//!
//! The part of the specification is always the local `spec`, a `&mut`. Each expansion is a `bool`
//! expression.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{ExprMethodCall, Ident, Lifetime};

use super::build::{self, Leaf, Verb, branches, field_slots};
use super::contents;
use super::locals::Locals;
use super::route::{self, inner_slot};
use super::sequence::Elements;
use super::view::{Literal, View};
use crate::options::Runtime;
use crate::tokens::{local, member_name, near};

pub(super) struct Comparer<'a> {
    pub(super) runtime: &'a Runtime,
    /// Builds the whole mapped state and compares that.
    pub(super) in_full: &'a TokenStream,
    /// Whether the body defines macros, which can then read its locals.
    pub(super) defines_macros: bool,
    pub(super) locals: &'a Locals,
}

impl Comparer<'_> {
    /// The whole specification differs from its parts: it has no `==`, and may have internal fields.
    pub(super) fn whole(&self, of: &View) -> TokenStream {
        let (runtime, [slot, spec, route]) = (self.runtime, ["slot", "spec", "route"].map(local));
        let observable = quote!(<Self::Spec as #runtime::Observable>);
        let built = || {
            let built = build::view(of, &slot, runtime);
            quote!(#observable::looks_like(&#slot.exactly(#built), #spec))
        };
        match of {
            View::Block(..) | View::If(..) | View::Match(..) => {
                branches(of, &|end| self.whole(end))
            }
            View::Literal(literal) if literal.is_spec && literal.rest.is_none() => {
                self.by_fields(literal, &slot, true)
            }
            View::Literal(literal) if literal.rest.is_none() => {
                let contents = contents::of_literal(literal, &slot, runtime);
                let (by_fields, built) = (self.by_fields(literal, &slot, true), built());
                quote!(if #observable::BY_EQ && !(#contents).by_fields() { #built } else { #by_fields })
            }
            View::Place(place) => {
                quote_spanned!(near(place)=> #observable::looks_like(#slot.place(&#place).typed(), #spec))
            }
            View::Cloned(call) => {
                let (answer, place, built) =
                    (route::cloned_spec(call, runtime), &call.receiver, built());
                quote!({
                    let #route = #answer;
                    if #slot.on(#route).is_reachable() {
                        #observable::looks_like(#route.spec(&#place), #spec)
                    } else {
                        #built
                    }
                })
            }
            _ => built(),
        }
    }

    fn part(&self, of: &View, slot: &Ident) -> TokenStream {
        let (runtime, element) = (self.runtime, inner_slot(slot, "each"));
        let leaf = |kind, expr: &dyn quote::ToTokens| {
            let compared = build::leaf(kind, &expr, slot, Verb::Compare);
            quote!({ let #slot = #slot.compared(); #compared })
        };
        match of {
            View::Block(..) | View::If(..) | View::Match(..) => {
                branches(of, &|end| self.part(end, slot))
            }
            View::Literal(literal) if literal.rest.is_none() => {
                let contents = contents::of_literal(literal, slot, runtime);
                let built = equals(&build::view(of, slot, runtime), slot);
                let by_fields = self.by_fields(literal, slot, false);
                quote! {
                    if #slot.compared().is_reachable() && !(#contents).by_fields() {
                        #built
                    } else {
                        #by_fields
                    }
                }
            }
            View::Literal(_) | View::Exact(_) => equals(&build::view(of, slot, runtime), slot),
            View::Array(_)
            | View::Vec(..)
            | View::Some(..)
            | View::FromFn(..)
            | View::Mapped(_) => {
                let element_slot = route::element(of, slot, runtime);
                let compared = self.sequence(of, slot, &element);
                quote!({ let #element = #element_slot; #compared })
            }
            View::Collected(call) => {
                route::collected(call, [slot, &element], &self.sequence(of, slot, &element))
            }
            View::Cloned(call) => self.cloned(call, slot, &leaf),
            View::Place(place) => leaf(Leaf::Place, place),
            View::Value(value) => leaf(Leaf::Value, value),
        }
    }

    /// Borrows the place where its `clone` is known, and calls that otherwise.
    fn cloned(
        &self,
        call: &ExprMethodCall,
        slot: &Ident,
        leaf: &dyn Fn(Leaf, &dyn quote::ToTokens) -> TokenStream,
    ) -> TokenStream {
        let (answer, place, route) =
            (route::cloned(call, slot, self.runtime), &call.receiver, local("route"));
        let original = quote_spanned!(near(call)=> *#route.original(&#place, || #slot.never()));
        let (borrowed, called) = (leaf(Leaf::Place, &original), leaf(Leaf::Value, call));
        quote!({
            let #route = #answer;
            if #slot.on(#route).is_reachable() { #borrowed } else { #called }
        })
    }

    fn sequence(&self, of: &View, slot: &Ident, element: &Ident) -> TokenStream {
        let Self { runtime, defines_macros, .. } = *self;
        let compare = &|view: &View| self.part(view, element);
        let whole = equals(&build::sequence(of, element, runtime), slot);
        Elements { runtime, defines_macros, slot, element, compare }.sequence(of, &whole)
    }

    fn by_fields(&self, literal: &Literal, outer: &Ident, is_whole: bool) -> TokenStream {
        let (spec, private, path) = (local("spec"), self.runtime.private(), &literal.path);
        let label = Lifetime::new(&format!("'{outer}"), Span::mixed_site());
        let (slots, declarations) = field_slots(literal, outer);
        let fields =
            literal.fields.iter().zip(&slots).zip(1..).map(|(((attributes, member, field), slot), next)| {
                let take = if literal.is_spec {
                    quote!(let #spec = &mut #slot.known().pass(&mut *#spec).#member;)
                } else {
                    quote!(let #path { #member: #spec, .. } = &mut *#spec else { break #label false };)
                };
                let agrees = self.part(field, slot);
                let compare = quote!(#take if !(#agrees) { break #label false; });
                if !is_whole {
                    return quote!(#(#attributes)* { #compare });
                }
                let (name, in_full) = (member_name(member), self.in_full);
                let later = literal.fields[next..].iter().map(|(_, _, view)| view);
                let discarded = self.effects(field, later, slot);
                quote! {
                    #(#attributes)*
                    if const { #private::is_internal::<Self::Spec>(#name) } {
                        #discarded
                    } else {
                        if !#slot.compared().is_reachable() {
                            return #in_full;
                        }
                        #compare
                    }
                }
            });
        quote!((#label: {
            #declarations
            let #path { .. } = #spec else { break #label false };
            #(#fields)*
            true
        }))
    }

    /// The view of an `#[internal]` field gives only a start value. It is worked out again only if
    /// that may change what one of the `later` fields gives.
    fn effects<'v>(
        &self,
        of: &View,
        later: impl Iterator<Item = &'v View>,
        slot: &Ident,
    ) -> Option<TokenStream> {
        let discarded = self.discard(of, slot);
        let later = later.map(|view| self.discard(view, slot)).collect();
        self.locals.may_link(&discarded, &later).then_some(discarded)
    }

    /// Works out a view without copying what it borrows. The expansion has the type `()`.
    fn discard(&self, of: &View, slot: &Ident) -> TokenStream {
        let leaf = |kind, expr: &dyn quote::ToTokens| build::leaf(kind, &expr, slot, Verb::Discard);
        match of {
            View::Block(..) | View::If(..) | View::Match(..) => {
                branches(of, &|end| self.discard(end, slot))
            }
            View::Literal(literal) if literal.rest.is_none() => {
                let (slots, declarations) = field_slots(literal, slot);
                let fields =
                    literal.fields.iter().zip(&slots).map(|((attributes, _, field), slot)| {
                        let discarded = self.discard(field, slot);
                        quote!(#(#attributes)* { #discarded })
                    });
                quote!({ #declarations #(#fields)* })
            }
            View::Cloned(call) => self.cloned(call, slot, &leaf),
            View::Place(place) => leaf(Leaf::Place, place),
            View::Value(value) => leaf(Leaf::Value, value),
            _ => {
                let built = build::view(of, slot, self.runtime);
                quote!({ _ = #slot.exactly(#built); })
            }
        }
    }
}

/// Compares a value of the field's own type with `==`.
fn equals(built: &TokenStream, slot: &Ident) -> TokenStream {
    let spec = local("spec");
    quote!(#slot.compared().agrees_exactly(#built, #spec))
}
