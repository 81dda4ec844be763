//! The locals of a map's body. They are the only way by which one field's view can change another's.

use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Ident};

use crate::tokens::mentions;

#[derive(Default)]
pub(super) struct Locals {
    names: Vec<Ident>,
    /// Whether one is declared without a value, which a closure could not give it.
    pub(super) any_unset: bool,
    /// Whether a macro stands among the statements, and may have declared more.
    any_unseen: bool,
}

impl Locals {
    pub(super) fn of(body: &Block) -> Self {
        let mut locals = Self::default();
        locals.visit_block_mut(&mut body.clone());
        locals
    }

    pub(super) fn may_be_used_in(&self, code: TokenStream) -> bool {
        self.any_unseen || mentions(code, &|word| self.names.contains(word))
    }
}

impl VisitMut for Locals {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        self.names.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        self.any_unset |= local.init.is_none();
        visit_mut::visit_local_mut(self, local);
    }

    fn visit_stmt_macro_mut(&mut self, _: &mut syn::StmtMacro) {
        self.any_unseen = true;
    }

    /// A closure's own locals end with it.
    fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
}
