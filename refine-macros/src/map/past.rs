//! Expands `past!`. It works on tokens, so that it also finds one inside another macro's call.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Expr, Ident, Member, Pat, Token};

use crate::errors::Errors;
use crate::options::Runtime;
use crate::tokens::{local, member_name, near, peel, regroup};

/// Replaces each `past!` with what `expand` makes of its call, innermost first.
fn replace_each(tokens: TokenStream, expand: &mut dyn FnMut(&Group) -> TokenStream) -> TokenStream {
    let mut out: Vec<TokenTree> = Vec::new();
    for token in tokens {
        let TokenTree::Group(group) = token else {
            out.push(token);
            continue;
        };
        let group = regroup(&group, replace_each(group.stream(), expand));
        match &out[..] {
            [.., TokenTree::Ident(name), TokenTree::Punct(bang)]
                if name == "past" && bang.as_char() == '!' =>
            {
                out.truncate(out.len() - 2);
                drop_path_prefix(&mut out);
                let mut place = Group::new(Delimiter::Parenthesis, expand(&group));
                place.set_span(near(&group));
                out.push(place.into());
            }
            _ => out.push(group.into()),
        }
    }
    out.into_iter().collect()
}

/// After an error, makes each `past!` read the present, and shows it to `found`.
pub(crate) fn forget(tokens: TokenStream, mut found: impl FnMut(&Group)) -> TokenStream {
    replace_each(tokens, &mut |call| {
        found(call);
        let is_comma =
            |token: &_| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
        call.stream().into_iter().take_while(|token| !is_comma(token)).collect()
    })
}

pub(super) struct Rewriter<'a> {
    runtime: &'a Runtime,
    parameter: &'a Pat,
    errors: &'a mut Errors,
    pub(super) found: bool,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(runtime: &'a Runtime, parameter: &'a Pat, errors: &'a mut Errors) -> Self {
        Self { runtime, parameter, errors, found: false }
    }

    pub(super) fn rewrite(&mut self, tokens: TokenStream) -> TokenStream {
        replace_each(tokens, &mut |call| self.expand(call))
    }

    fn expand(&mut self, call: &Group) -> TokenStream {
        self.found = true;
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(call.stream());
        let arguments = Vec::from_iter(arguments.unwrap_or_default());
        let [field, back] = &arguments[..] else {
            self.errors.on(call, "`past!` takes a field and a count: `past!(state.field, 1)`");
            return TokenStream::new();
        };
        let Some(members) = self.members(field).filter(|members| !members.is_empty()) else {
            let state = match self.parameter {
                Pat::Ident(pattern) => pattern.ident.to_string(),
                _ => "state".into(),
            };
            let message =
                format!("`past!` reads a field of the map's parameter: `past!({state}.field, 1)`");
            self.errors.on(field, message);
            return TokenStream::new();
        };

        let (state, history, private) = (local("state"), local("history"), self.runtime.private());
        let present = quote!(&#state #(.#members)*);
        let name = members.iter().map(member_name).collect::<Vec<_>>().join(".");
        let mut found = quote!(#private::Slot::of(#present).known().pass(#history));
        for (hop, member) in members.iter().enumerate() {
            // A call and its first argument share one span, so that a failed bound is reported once.
            let span = near(member);
            let (private, recorder) =
                (self.runtime.at(span).private(), Ident::new("__recorder", span));
            let read = if hop + 1 < members.len() {
                quote_spanned!(span=> #private::Nest::inner(#recorder))
            } else {
                quote_spanned!(span=> #private::Recall::recall(#recorder, #present, #back, #name))
            };
            found = quote_spanned!(span=> ({ let #recorder = &#found.#member; #read }));
        }
        quote_spanned!(near(field)=> *#found)
    }

    /// The fields on the way from the map's parameter to `place`.
    fn members(&self, place: &Expr) -> Option<Vec<Member>> {
        match (peel(place), self.parameter) {
            (Expr::Field(field), _) => {
                let mut members = self.members(&field.base)?;
                members.push(field.member.clone());
                Some(members)
            }
            (Expr::Path(path), Pat::Ident(parameter)) if path.path.is_ident(&parameter.ident) => {
                Some(Vec::new())
            }
            _ => None,
        }
    }
}

/// Removes the `refine_runtime::` of `refine_runtime::past!`.
fn drop_path_prefix(tokens: &mut Vec<TokenTree>) {
    while let [.., TokenTree::Punct(first), TokenTree::Punct(second)] = &tokens[..]
        && (first.as_char(), second.as_char()) == (':', ':')
    {
        tokens.truncate(tokens.len() - 2);
        tokens.pop_if(|token| matches!(token, TokenTree::Ident(_)));
    }
}
