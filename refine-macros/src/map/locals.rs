//! The locals of a map's body. They are the only way by which one field's view can change another's.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Ident, Stmt};

use crate::tokens::mentions;

#[derive(Default)]
pub(super) struct Locals {
    names: Vec<Ident>,
    /// Whether some statement may have tied two together, as by having one borrow another.
    are_tied: bool,
    /// Whether a macro stands among the statements, and may have declared more.
    any_unseen: bool,
}

impl Locals {
    pub(super) fn of(body: &Block) -> Self {
        let mut locals = Self::default();
        locals.visit_block_mut(&mut body.clone());
        locals
    }

    /// Whether running one piece of code may change what a later one gives.
    pub(super) fn may_link(&self, first: &TokenStream, later: &TokenStream) -> bool {
        let (first, later) = (self.used_in(first), self.used_in(later));
        let is_linked = |one: &&Ident| later.iter().any(|other| self.are_tied || one == other);
        self.any_unseen || first.iter().any(is_linked)
    }

    fn used_in(&self, code: &impl ToTokens) -> Vec<&Ident> {
        let code = code.to_token_stream();
        self.names.iter().filter(|name| mentions(code.clone(), &|word| word == *name)).collect()
    }

    fn note_ties(&mut self, code: &impl ToTokens) {
        let used = self.used_in(code);
        self.are_tied |= used.iter().any(|name| *name != used[0]);
    }
}

impl VisitMut for Locals {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        self.names.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        let tail = usize::from(matches!(block.stmts.last(), Some(Stmt::Expr(_, None))));
        block.stmts[..block.stmts.len() - tail]
            .iter()
            .for_each(|statement| self.note_ties(statement));
    }

    fn visit_expr_let_mut(&mut self, test: &mut syn::ExprLet) {
        visit_mut::visit_expr_let_mut(self, test);
        self.note_ties(test);
    }

    fn visit_expr_match_mut(&mut self, choice: &mut syn::ExprMatch) {
        visit_mut::visit_expr_match_mut(self, choice);
        let (subject, patterns) = (&choice.expr, choice.arms.iter().map(|arm| &arm.pat));
        self.note_ties(&quote::quote!(#subject #(#patterns)*));
    }

    fn visit_stmt_macro_mut(&mut self, _: &mut syn::StmtMacro) {
        self.any_unseen = true;
    }

    /// A closure's own locals end with it.
    fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
}
