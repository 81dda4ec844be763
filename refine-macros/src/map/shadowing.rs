//! Finds a `past!` whose parameter a local hides.

use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Pat, Token};

use crate::errors::Errors;
use crate::tokens::mentions;

/// History belongs to the parameter. Read through a local of the same name, such as a drained
/// clone, it would silently be another machine's.
pub(super) fn refuse(parameter: &Pat, body: &Block, errors: &mut Errors) {
    if let Pat::Ident(parameter) = parameter {
        Scopes { name: &parameter.ident, shadowed: false, errors }
            .visit_block_mut(&mut body.clone());
    }
}

struct Scopes<'a> {
    name: &'a Ident,
    shadowed: bool,
    errors: &'a mut Errors,
}

impl Scopes<'_> {
    fn scope(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.shadowed;
        visit(self);
        self.shadowed = outer;
    }
}

/// A pattern binds after the expression that it matches, whichever is written first.
impl VisitMut for Scopes<'_> {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        self.shadowed |= pattern.ident == *self.name;
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.scope(|scopes| visit_mut::visit_block_mut(scopes, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scope(|scopes| visit_mut::visit_arm_mut(scopes, arm));
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Let(binding) => {
                self.visit_expr_mut(&mut binding.expr);
                self.visit_pat_mut(&mut binding.pat);
            }
            Expr::Binary(chain) => visit_mut::visit_expr_binary_mut(self, chain),
            Expr::If(branch) => {
                self.scope(|scopes| {
                    scopes.visit_expr_mut(&mut branch.cond);
                    scopes.visit_block_mut(&mut branch.then_branch);
                });
                branch.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
            }
            Expr::ForLoop(each) => self.scope(|scopes| {
                scopes.visit_expr_mut(&mut each.expr);
                scopes.visit_pat_mut(&mut each.pat);
                scopes.visit_block_mut(&mut each.body);
            }),
            _ => self.scope(|scopes| visit_mut::visit_expr_mut(scopes, expr)),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let is_past = call.path.segments.last().is_some_and(|last| last.ident == "past");
        if is_past && self.shadowed && mentions(call.tokens.clone(), &|word| word == self.name) {
            let name = self.name;
            let message = format!(
                "`past!` reads the map's parameter, and a local hides `{name}` here; rename the local"
            );
            self.errors.on(&call.tokens, message);
        } else if let Ok(arguments) =
            call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            arguments.into_iter().for_each(|mut argument| self.visit_expr_mut(&mut argument));
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
