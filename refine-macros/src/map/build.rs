//! Expands a view into code that builds the value it stands for.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprMethodCall, Ident};

use super::view::{Closure, Literal, View};
use crate::options::Runtime;
use crate::tokens::{local, near};

/// `slot` names the `Slot` of the value's type.
pub(super) fn view(of: &View, slot: &Ident, runtime: &Runtime) -> TokenStream {
    let inner = |inner: &View| view(inner, slot, runtime);
    let element = local("element");
    match of {
        View::Diverges(expr) | View::Exact(expr) => expr.to_token_stream(),
        View::Block(..) | View::If(..) | View::Match(..) => branches(of, &inner),
        View::Literal(literal) => self::literal(literal, slot, runtime),
        View::List { items, is_vec } => {
            let items = items.iter().map(|item| view(item, &element, runtime));
            let std = runtime.std();
            let maker = is_vec.then(|| quote!(#std::vec!));
            quote!({ let #element = #slot.element(); #maker [#(#items),*] })
        }
        View::Mapped { source, closure, collect } => {
            let closure = self::closure(closure, runtime);
            let mut built = quote!(#source.map(#closure));
            if let Some(collect) = collect {
                let receiver = Box::new(Expr::Verbatim(built));
                built = ExprMethodCall { receiver, ..collect.clone() }.into_token_stream();
            }
            quote!({ let #element = #slot.element(); #built })
        }
        View::FromFn { function, closure } => {
            let closure = self::closure(closure, runtime);
            quote!({ let #element = #slot.element(); #function(#closure) })
        }
        View::Place(place) => quote_spanned!(near(place)=> #slot.build_place(&#place)),
        View::Value(value) => quote_spanned!(near(value)=> #slot.build_value(#value)),
    }
}

/// A literal that is not at the end of the body, and has no slot given to it.
pub(super) fn alone(literal: &View, runtime: &Runtime) -> Expr {
    let (slot, private) = (local("alone"), runtime.private());
    let built = view(literal, &slot, runtime);
    Expr::Verbatim(quote!(({ let #slot = #private::Slot::NEW; #built })))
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

fn closure(Closure { capture, pattern, element }: &Closure, runtime: &Runtime) -> TokenStream {
    let body = view(element, &local("element"), runtime);
    quote!(#capture |#pattern| #body)
}

fn literal(literal: &Literal, slot: &Ident, runtime: &Runtime) -> TokenStream {
    let Shape { slots, declarations, shape } = Shape::of(literal, slot, runtime);
    let fields = literal.fields.iter().zip(&slots).map(|((attributes, member, field), slot)| {
        let field = view(field, slot, runtime);
        quote!(#(#attributes)* #member: #field)
    });
    let (path, rest) = (&literal.path, literal.rest.iter());
    quote!({
        #declarations
        #slot.shape(#shape);
        #path { #(#fields,)* #(..#rest)* }
    })
}

/// A slot for each field of a literal, and the closure from which they get their types.
pub(super) struct Shape {
    pub(super) slots: Vec<Ident>,
    pub(super) declarations: TokenStream,
    pub(super) shape: TokenStream,
}

impl Shape {
    pub(super) fn of(literal: &Literal, outer: &Ident, runtime: &Runtime) -> Self {
        let (private, path) = (runtime.private(), &literal.path);
        let outer = outer.to_string();
        let slot = |at| local(&format!("{}_{at}", outer.trim_start_matches('_')));
        let slots: Vec<Ident> = (0..literal.fields.len()).map(slot).collect();
        let (mut declarations, mut fields) = (TokenStream::new(), TokenStream::new());
        for ((attributes, member, _), slot) in literal.fields.iter().zip(&slots) {
            declarations.extend(quote!(#(#attributes)* let #slot = #private::Slot::NEW;));
            fields.extend(quote!(#(#attributes)* #member: #slot.never(),));
        }
        let rest = literal.rest.as_ref().map(|_| quote!(..#private::Slot::NEW.never()));
        Self { slots, declarations, shape: quote!(|| #path { #fields #rest }) }
    }
}
