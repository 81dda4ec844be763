//! Expands a view into code that compares it with the specification, in place.
//!
//! The part of the specification is always the local `spec`, a `&mut`. Each expansion is a `bool`
//! expression, which may also `return false`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;

use super::build::{self, Leaf, branches, field_slots, with_element};
use super::view::{Closure, Literal, View};
use crate::options::Runtime;
use crate::tokens::{local, member_name, near};

pub(super) struct Comparer<'a> {
    pub(super) runtime: &'a Runtime,
    /// Whether working out one field can change what the next one is.
    pub(super) has_effects: bool,
    /// Builds the whole mapped state and compares that.
    pub(super) in_full: &'a TokenStream,
}

impl Comparer<'_> {
    /// The whole specification differs from its parts: it has no `==`, and may have internal fields.
    pub(super) fn whole(&self, of: &View) -> TokenStream {
        let (runtime, slot, spec) = (self.runtime, local("slot"), local("spec"));
        let looks_like = quote!(<Self::Spec as #runtime::Observable>::looks_like);
        match of {
            View::Diverges(expr) => expr.to_token_stream(),
            View::Block(..) | View::If(..) | View::Match(..) => {
                branches(of, &|end| self.whole(end))
            }
            View::Literal(literal) if literal.rest.is_none() => self.literal(literal, &slot, true),
            View::Place(place) => {
                quote_spanned!(near(place)=> #looks_like(#slot.place(&#place).typed(), #spec))
            }
            _ => {
                let built = build::view(of, &slot, runtime);
                quote!(#looks_like(&#built, #spec))
            }
        }
    }

    fn part(&self, of: &View, slot: &Ident) -> TokenStream {
        let (runtime, spec) = (self.runtime, local("spec"));
        match of {
            View::Diverges(expr) => expr.to_token_stream(),
            View::Block(..) | View::If(..) | View::Match(..) => {
                branches(of, &|end| self.part(end, slot))
            }
            View::Literal(literal) if literal.rest.is_none() => self.literal(literal, slot, false),
            View::Literal(_) => {
                let built = build::view(of, slot, runtime);
                quote!(#slot.agrees_exactly(#built, #spec))
            }
            View::List { items, .. } => with_element(of, slot, |element| self.list(items, element)),
            View::Some(some, inner) => with_element(of, slot, |element| {
                let built = build::view(inner, element, runtime);
                let by_element = self.list(std::slice::from_ref(inner), element);
                if_reachable(element, &by_element, slot, &quote!(#some(#built)))
            }),
            View::Mapped { source, closure, collect } => with_element(of, slot, |element| {
                let built = build::mapped(source, closure, collect.as_ref(), element, runtime);
                let by_element = match collect {
                    Some(_) => self.pairwise(source, closure, element),
                    None => self.through_map(source, closure, element),
                };
                if_reachable(element, &by_element, slot, &built)
            }),
            View::FromFn { closure, .. } => with_element(of, slot, |element| {
                self.pairwise(&quote!(0..#element.all_in(#spec).len()), closure, element)
            }),
            View::Place(place) => build::leaf(Leaf::Place, place, slot, Some(&spec)),
            View::Value(value) => build::leaf(Leaf::Value, value, slot, Some(&spec)),
        }
    }

    fn list(&self, items: &[View], element: &Ident) -> TokenStream {
        let spec = local("spec");
        let names: Vec<_> = (0..items.len()).map(|at| local(&format!("item{at}"))).collect();
        let items = items.iter().map(|item| self.part(item, element));
        quote! {
            let [#(#names),*] = #element.all_in(#spec) else { return false };
            true #(&& { let #spec = #names; #items })*
        }
    }

    fn pairwise(&self, source: &impl ToTokens, closure: &Closure, slot: &Ident) -> TokenStream {
        let Closure { capture, pattern, element, .. } = closure;
        let (private, spec, body) =
            (self.runtime.private(), local("spec"), self.part(element, slot));
        quote!(#private::pairwise(#source, #slot.all_in(#spec), #capture |#pattern, #spec| #body))
    }

    /// Whatever has a `map` method may be the source, so it is that method that visits it.
    fn through_map(&self, source: &impl ToTokens, closure: &Closure, slot: &Ident) -> TokenStream {
        let Closure { capture, pattern, element, .. } = closure;
        let (private, spec, body) =
            (self.runtime.private(), local("spec"), self.part(element, slot));
        let (cursor, lent) = (local("cursor"), local("lent"));
        quote! {
            let mut #cursor = #private::Cursor::new(#slot.all_in(#spec));
            let #lent = &mut #cursor;
            _ = #source.map(#capture |#pattern| #lent.visit(|#spec| #body));
            #cursor.all_agreed()
        }
    }

    fn literal(&self, literal: &Literal, outer: &Ident, is_whole: bool) -> TokenStream {
        let (spec, private, path) = (local("spec"), self.runtime.private(), &literal.path);
        let (slots, declarations) = field_slots(literal, outer);
        let fields =
            literal.fields.iter().zip(&slots).map(|((attributes, member, field), slot)| {
                let take = if literal.is_spec {
                    quote!(let #spec = &mut #slot.known().pass(&mut *#spec).#member;)
                } else {
                    quote!(let #path { #member: #spec, .. } = &mut *#spec else { return false };)
                };
                let agrees = self.part(field, slot);
                let compare = quote!(#take if !(#agrees) { return false; });
                if !is_whole {
                    return quote!(#(#attributes)* { #compare });
                }
                let name = member_name(member);
                let has_effects = self.has_effects && !matches!(field, View::Place(_));
                let effects =
                    has_effects.then(|| build::view(field, slot, self.runtime)).into_iter();
                let in_full = self.in_full;
                quote! {
                    #(#attributes)*
                    if const { #private::is_internal::<Self::Spec>(#name) } {
                        #(_ = #slot.exactly(#effects);)*
                    } else {
                        let #slot = #slot.compared();
                    if !#slot.is_reachable() {
                        return #in_full;
                    }
                        #compare
                    }
                }
            });
        quote!({
            #declarations
            let #path { .. } = #spec else { return false };
            #(#fields)*
            true
        })
    }
}

/// Compares by element where the field's type allows it, and otherwise as a whole. The whole comes
/// first, since it settles the type of an element.
fn if_reachable(
    element: &Ident,
    by_element: &TokenStream,
    slot: &Ident,
    built: &TokenStream,
) -> TokenStream {
    let spec = local("spec");
    quote! {
        if !#element.is_reachable() {
            #slot.agrees_exactly(#built, #spec)
        } else {
            #by_element
        }
    }
}
