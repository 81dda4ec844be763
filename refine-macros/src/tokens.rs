//! Small operations on syntax.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Member, Type, WherePredicate, parse_quote};

/// A local name that users' code cannot see.
pub(crate) fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

/// A span for generated code that shows errors at `tokens`, and that lints know to be generated.
pub(crate) fn near(tokens: &impl Spanned) -> Span {
    Span::mixed_site().located_at(tokens.span())
}

/// The expression inside parentheses, and inside the invisible ones of `macro_rules!`.
pub(crate) fn peel(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => peel(&group.expr),
        Expr::Paren(paren) => peel(&paren.expr),
        _ => expr,
    }
}

/// The compiler forgets the invisible parentheses around a `macro_rules!` argument once it has
/// passed through an attribute, so that `$a * 2` would become `1 + 1 * 2`. This makes them real.
pub(crate) fn keep_precedence(tokens: TokenStream) -> TokenStream {
    fn has_invisible(tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Group(group) => {
                group.delimiter() == Delimiter::None || has_invisible(group.stream())
            }
            _ => false,
        })
    }

    if !has_invisible(tokens.clone()) {
        return tokens;
    }
    let mend = |token| {
        let TokenTree::Group(group) = token else { return token };
        let inner = keep_precedence(group.stream());
        if group.delimiter() != Delimiter::None
            || !syn::parse2(inner.clone()).is_ok_and(binds_loosely)
        {
            return regroup(&group, inner).into();
        }
        let mut parenthesized = Group::new(Delimiter::Parenthesis, inner);
        parenthesized.set_span(near(&group));
        TokenTree::from(parenthesized)
    };
    tokens.into_iter().map(mend).collect()
}

fn binds_loosely(expr: Expr) -> bool {
    match expr {
        Expr::Binary(_)
        | Expr::Cast(_)
        | Expr::Closure(_)
        | Expr::Range(_)
        | Expr::Reference(_) => true,
        // A negative literal may be the end of a range pattern, which takes no parentheses.
        Expr::Unary(unary) => !matches!(*unary.expr, Expr::Lit(_)),
        _ => false,
    }
}

/// As [`peel`], for a type.
pub(crate) fn peel_type(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => peel_type(&group.elem),
        Type::Paren(paren) => peel_type(&paren.elem),
        _ => ty,
    }
}

/// The name of a type, without its path or arguments.
pub(crate) fn type_name(ty: &Type) -> Option<&Ident> {
    match peel_type(ty) {
        Type::Path(ty) => ty.path.segments.last().map(|segment| &segment.ident),
        _ => None,
    }
}

/// A field's name as `Debug` prints it.
pub(crate) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => syn::ext::IdentExt::unraw(name).to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

pub(crate) fn mentions(tokens: TokenStream, wanted: &impl Fn(&Ident) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => wanted(&ident),
        TokenTree::Group(group) => mentions(group.stream(), wanted),
        _ => false,
    })
}

/// Replaces the keyword `name`, except where it begins a module's path.
pub(crate) fn replace(tokens: TokenStream, name: &str, with: &TokenStream) -> TokenStream {
    let mut tokens = tokens.into_iter().peekable();
    let mut out = TokenStream::new();
    while let Some(token) = tokens.next() {
        let in_path = name == "self"
            && matches!(tokens.peek(), Some(TokenTree::Punct(next)) if next.as_char() == ':');
        match token {
            TokenTree::Ident(ident) if ident == name && !in_path => {
                out.extend(with.clone().into_iter().map(|mut token| {
                    token.set_span(token.span().located_at(ident.span()));
                    token
                }));
            }
            TokenTree::Group(group) => {
                out.extend([TokenTree::from(regroup(&group, replace(group.stream(), name, with)))]);
            }
            token => out.extend([token]),
        }
    }
    out
}

/// `group`'s delimiters, around other tokens.
pub(crate) fn regroup(group: &Group, tokens: TokenStream) -> Group {
    let mut new = Group::new(group.delimiter(), tokens);
    new.set_span(group.span());
    new
}

/// A `where` predicate that is assumed. With the `for`, a false one disables its impl and is no
/// error.
pub(crate) fn assumed(ty: &impl ToTokens, bound: &TokenStream) -> WherePredicate {
    parse_quote!(for<'__any> #ty: #bound)
}
