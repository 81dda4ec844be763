//! Expands `past!`. It works on tokens, so that it also finds one inside another macro's call.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Expr, Member, Pat, Token};

use crate::errors::Errors;
use crate::options::Runtime;
use crate::tokens::{local, member_name, near, peel, regroup};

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
        let mut out: Vec<TokenTree> = Vec::new();
        for token in tokens {
            let TokenTree::Group(group) = token else {
                out.push(token);
                continue;
            };
            let inner = self.rewrite(group.stream());
            match &out[..] {
                [.., TokenTree::Ident(name), TokenTree::Punct(bang)]
                    if name == "past" && bang.as_char() == '!' =>
                {
                    out.truncate(out.len() - 2);
                    drop_path_prefix(&mut out);
                    self.found = true;
                    let place = self.expand(&group, inner);
                    let mut place = Group::new(Delimiter::Parenthesis, place);
                    place.set_span(near(&group));
                    out.push(place.into());
                }
                _ => out.push(regroup(&group, inner)),
            }
        }
        out.into_iter().collect()
    }

    fn expand(&mut self, call: &Group, arguments: TokenStream) -> TokenStream {
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(arguments);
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
        let mut recorder = quote!(#private::Slot::of(#present).known().pass(#history));
        for (hop, member) in members.iter().enumerate() {
            let private = self.runtime.at(near(member)).private();
            recorder = quote_spanned!(near(member)=> &#recorder.#member);
            if hop + 1 < members.len() {
                recorder = quote_spanned!(near(member)=> #private::Nest::inner(#recorder));
            }
        }
        let name = members.iter().map(member_name).collect::<Vec<_>>().join(".");
        let private = self.runtime.at(near(field)).private();
        quote_spanned!(near(field)=> *#private::Recall::recall(#recorder, #present, #back, #name))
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
