//! Expands a view into code that builds the value it stands for.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Block, Expr, ExprMethodCall, Ident, Type, parse_quote};

use super::view::{Closure, Literal, View};
use crate::options::Runtime;
use crate::tokens::{local, near};

/// The body of a function that builds the whole specification, of type `spec`.
pub(super) fn body(of: &View, spec: &Type, runtime: &Runtime) -> Box<Block> {
    let body = with_slots(&view(of, &local("slot"), runtime), spec, runtime);
    parse_quote!({ #body })
}

/// Gives `body` the slot of the whole specification, and the methods of slots.
pub(super) fn with_slots(body: &TokenStream, spec: &Type, runtime: &Runtime) -> TokenStream {
    let (private, slot) = (runtime.private(), local("slot"));
    quote! {
        #[allow(unused_imports, clippy::wildcard_imports)]
        use #private::methods::*;
        let #slot = #private::Slot::<#spec>::NEW;
        #body
    }
}

/// `slot` names the `Slot` of the value's type.
pub(super) fn view(of: &View, slot: &Ident, runtime: &Runtime) -> TokenStream {
    match of {
        View::Diverges(expr) => expr.to_token_stream(),
        View::Block(..) | View::If(..) | View::Match(..) => {
            branches(of, &|end| view(end, slot, runtime))
        }
        View::Literal(literal) => self::literal(literal, slot, runtime),
        View::List { items, is_vec } => with_element(of, slot, |element| {
            let items = items.iter().map(|item| view(item, element, runtime));
            let std = runtime.std();
            let maker = is_vec.then(|| quote!(#std::vec!));
            quote!(#slot.exactly(#maker [#(#items),*]))
        }),
        View::Some(some, inner) => with_element(of, slot, |element| {
            let inner = view(inner, element, runtime);
            quote!(#slot.exactly(#some(#inner)))
        }),
        View::Mapped { source, closure, collect } => with_element(of, slot, |element| {
            let mapped = mapped(source, closure, collect.as_ref(), element, runtime);
            quote!(#slot.exactly(#mapped))
        }),
        View::FromFn { function, closure } => with_element(of, slot, |element| {
            let closure = self::closure(closure, element, runtime);
            quote!(#slot.exactly(#function(#closure)))
        }),
        View::Place(place) => leaf(Leaf::Place, place, slot, None),
        View::Value(value) => leaf(Leaf::Value, value, slot, None),
    }
}

/// Whether an expression is borrowed or moved.
#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Place,
    Value,
}

/// Builds `expr`, or compares it with `spec` if there is one. Errors are shown at `expr`.
pub(super) fn leaf(kind: Leaf, expr: &Expr, slot: &Ident, spec: Option<&Ident>) -> TokenStream {
    let span = near(expr);
    let slot = Ident::new(&slot.to_string(), span);
    let (kind, given) = match kind {
        Leaf::Place => ("place", quote_spanned!(span=> #slot.place(&#expr))),
        Leaf::Value => ("value", quote_spanned!(span=> #slot.value(#expr))),
    };
    let verb = if spec.is_some() { "agrees" } else { "build" };
    let method = Ident::new(&format!("{verb}_{kind}"), span);
    quote_spanned!(span=> #slot.#method(#slot.vet(#given.typed()), #spec))
}

/// A literal of type `ty` that is not at the end of the body, and has no slot given to it.
pub(super) fn alone(literal: &View, ty: &TokenStream, runtime: &Runtime) -> Expr {
    let (slot, private) = (local("alone"), runtime.private());
    let built = view(literal, &slot, runtime);
    Expr::Verbatim(quote!(({ let #slot = #private::Slot::<#ty>::NEW; #built })))
}

/// Keeps the control flow of a block, an `if` or a `match`, and expands its ends with `end`.
pub(super) fn branches(of: &View, end: &dyn Fn(&View) -> TokenStream) -> TokenStream {
    match of {
        View::Block(statements, tail) => {
            let tail = end(tail);
            quote!({ #(#statements)* #tail })
        }
        View::If(condition, sides) => {
            let [then, otherwise] = sides.each_ref().map(end);
            quote!(if #condition { #then } else { #otherwise })
        }
        View::Match(subject, arms) => {
            let arms = arms.iter().map(|(arm, body)| {
                let body = Box::new(Expr::Verbatim(end(body)));
                syn::Arm { body, comma: Some(Default::default()), ..arm.clone() }
            });
            quote!(match #subject { #(#arms)* })
        }
        _ => end(of),
    }
}

/// Gives `body` the slot of the elements of `sequence`.
pub(super) fn with_element(
    sequence: &View,
    slot: &Ident,
    body: impl FnOnce(&Ident) -> TokenStream,
) -> TokenStream {
    let element = inner_slot(slot, "each");
    let method = match sequence {
        View::Mapped { collect: Some(_), .. } => quote!(collected_element),
        _ => quote!(element),
    };
    let body = body(&element);
    quote!({ let #element = #slot.#method(); #body })
}

pub(super) fn mapped(
    source: &Expr,
    closure: &Closure,
    collect: Option<&ExprMethodCall>,
    element: &Ident,
    runtime: &Runtime,
) -> TokenStream {
    let closure = self::closure(closure, element, runtime);
    let mapped = quote!(#source.map(#closure));
    let Some(collect) = collect else { return mapped };
    ExprMethodCall { receiver: Expr::Verbatim(mapped).into(), ..collect.clone() }.to_token_stream()
}

fn closure(closure: &Closure, slot: &Ident, runtime: &Runtime) -> TokenStream {
    let Closure { capture, pattern, output, element } = closure;
    let body = view(element, slot, runtime);
    quote!(#capture |#pattern| #output { #body })
}

fn literal(literal: &Literal, slot: &Ident, runtime: &Runtime) -> TokenStream {
    let (slots, declarations) = field_slots(literal, slot);
    let fields = literal.fields.iter().zip(&slots).map(|((attributes, member, field), slot)| {
        let field = view(field, slot, runtime);
        quote!(#(#attributes)* #member: #field)
    });
    let (path, rest) = (&literal.path, literal.rest.iter());
    quote!({
        #declarations
        #path { #(#fields,)* #(..#rest)* }
    })
}

/// A slot for each field of a literal, and the statements that give them their types.
pub(super) fn field_slots(literal: &Literal, outer: &Ident) -> (Vec<Ident>, TokenStream) {
    let slots: Vec<Ident> = (0..literal.fields.len()).map(|at| inner_slot(outer, at)).collect();
    let (mut declarations, mut fields) = (TokenStream::new(), TokenStream::new());
    for ((attributes, member, _), slot) in literal.fields.iter().zip(&slots) {
        declarations.extend(quote!(#(#attributes)* let #slot = #outer.field();));
        fields.extend(quote!(#(#attributes)* #member: #slot.never(),));
    }
    let (path, rest) = (&literal.path, literal.rest.as_ref().map(|_| quote!(..#outer.never())));
    (slots, quote!(#declarations #outer.shape(|| #path { #fields #rest });))
}

/// Its name differs from that of every slot around it.
fn inner_slot(outer: &Ident, part: impl std::fmt::Display) -> Ident {
    local(&format!("{}_{part}", outer.to_string().trim_start_matches('_')))
}
