//! Reads a map's body as a tree of views.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Arm, Attribute, Block, Expr, ExprCall, ExprClosure, ExprMethodCall, ExprStruct};
use syn::{
    Member, Pat, Path, ReturnType, Stmt, Token, Type, UnOp, parse_quote, parse_quote_spanned,
};

use super::build;
use crate::options::Runtime;
use crate::tokens::{local, near, peel, type_name};

/// An expression that stands for a part of the specification.
pub(super) enum View {
    /// Never gives a value.
    Diverges(Expr),
    Block(Vec<Stmt>, Box<View>),
    If(Expr, Box<[View; 2]>),
    /// Each arm's own body is not used.
    Match(Expr, Vec<(Arm, View)>),
    Literal(Literal),
    /// `[a, b]`, or with `is_vec`, `vec![a, b]`.
    List {
        items: Vec<View>,
        is_vec: bool,
    },
    /// `Some(view)`, after its constructor as written.
    Some(Expr, Box<View>),
    /// `source.map(|pattern| element)`, and then perhaps `.collect()`, whose receiver is not used.
    Mapped {
        source: Expr,
        closure: Closure,
        collect: Option<ExprMethodCall>,
    },
    /// `array::from_fn(|pattern| element)`.
    FromFn {
        function: Expr,
        closure: Closure,
    },
    /// Is borrowed, not moved.
    Place(Expr),
    Value(Expr),
}

pub(super) struct Literal {
    pub(super) path: Path,
    pub(super) fields: Vec<(Vec<Attribute>, Member, View)>,
    pub(super) rest: Option<Expr>,
    /// Whether it names the map's return type, and so is known to be a struct.
    pub(super) is_spec: bool,
}

pub(super) struct Closure {
    pub(super) capture: Option<Token![move]>,
    pub(super) pattern: Pat,
    pub(super) output: ReturnType,
    pub(super) element: Box<View>,
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) runtime: &'a Runtime,
    /// The map's return type.
    pub(super) spec: &'a Type,
}

impl Reader<'_> {
    fn view(self, expr: &Expr) -> View {
        let structured = match peel(expr) {
            Expr::Block(block) if block.label.is_none() => Some(self.block(block.block.clone())),
            Expr::If(branch) => branch.else_branch.as_ref().map(|(_, otherwise)| {
                let sides = [self.block(branch.then_branch.clone()), self.view(otherwise)];
                View::If(self.plain(&branch.cond), sides.into())
            }),
            Expr::Match(choice) => {
                let arms = choice.arms.iter().map(|arm| (arm.clone(), self.view(&arm.body)));
                Some(View::Match(self.plain(&choice.expr), arms.collect()))
            }
            Expr::Struct(literal) if literal.qself.is_none() => Some(self.literal(literal)),
            Expr::Array(array) => self.list(&array.elems, false),
            Expr::Macro(call) => self.macro_call(expr, &call.mac),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Return(_) => Some(View::Diverges(self.plain(expr))),
            _ => None,
        };
        structured.unwrap_or_else(|| match self.plain(expr) {
            expr if is_place(&expr) => View::Place(expr),
            expr => View::Value(expr),
        })
    }

    pub(super) fn block(mut self, mut block: Block) -> View {
        let tail = match block.stmts.last() {
            Some(Stmt::Expr(tail, None)) => self.view(tail),
            Some(Stmt::Macro(call)) if call.semi_token.is_none() => self.view(&parse_quote!(#call)),
            _ => return View::Diverges(self.plain(&parse_quote!(#block))),
        };
        block.stmts.pop();
        self.visit_block_mut(&mut block);
        View::Block(block.stmts, tail.into())
    }

    fn literal(self, literal: &ExprStruct) -> View {
        let fields = literal.fields.iter();
        View::Literal(Literal {
            path: literal.path.clone(),
            fields: fields
                .map(|f| (f.attrs.clone(), f.member.clone(), self.view(&f.expr)))
                .collect(),
            rest: literal.rest.as_deref().map(|rest| owned(self.plain(rest), self.runtime)),
            is_spec: self.is_spec(&literal.path),
        })
    }

    fn list(self, items: &Punctuated<Expr, Token![,]>, is_vec: bool) -> Option<View> {
        // Under a `cfg`, an item may not be there.
        let has_attribute = |item: &Expr| item.to_token_stream().to_string().starts_with('#');
        (!items.iter().any(has_attribute)).then(|| View::List {
            items: items.iter().map(|item| self.view(item)).collect(),
            is_vec,
        })
    }

    fn macro_call(self, expr: &Expr, call: &syn::Macro) -> Option<View> {
        match last_name(&call.path).as_str() {
            "panic" | "unreachable" | "todo" | "unimplemented" => {
                Some(View::Diverges(expr.clone()))
            }
            "vec" => self.list(&call.parse_body_with(Punctuated::parse_terminated).ok()?, true),
            _ => None,
        }
    }

    fn call(self, call: &ExprCall) -> Option<View> {
        let Expr::Path(function) = peel(&call.func) else { return None };
        let path = &function.path;
        if self.is_spec(path) {
            let fields = call.args.iter().enumerate();
            let fields =
                fields.map(|(at, field)| (Vec::new(), at.into(), self.view(field))).collect();
            return Some(View::Literal(Literal {
                path: path.clone(),
                fields,
                rest: None,
                is_spec: true,
            }));
        }
        if path.is_ident("Some") && call.args.len() == 1 {
            let inner = self.view(&call.args[0]);
            return inner.borrows().then(|| View::Some((*call.func).clone(), inner.into()));
        }
        let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
        if names.next()? != "from_fn" || names.next()? != "array" {
            return None;
        }
        let closure = self.closure(call.args.first()?)?;
        Some(View::FromFn { function: (*call.func).clone(), closure })
    }

    fn method_call(self, call: &ExprMethodCall) -> Option<View> {
        if call.method == "clone" && call.args.is_empty() && is_place(&call.receiver) {
            let place = self.plain(&call.receiver);
            return Some(View::Place(parse_quote_spanned!(near(&place)=> *#place.cloned_place())));
        }
        if call.method != "collect" || !call.args.is_empty() {
            // Mapping an array or an `Option` to plain values allocates nothing as it is.
            let (source, closure) = self.mapped(call)?;
            return closure.element.borrows().then_some(View::Mapped {
                source,
                closure,
                collect: None,
            });
        }
        let (source, closure) = match peel(&call.receiver) {
            Expr::MethodCall(inner) if inner.method == "map" => self.mapped(inner)?,
            // This may be no iterator, but a heap that collects its garbage.
            receiver if is_place(receiver) => return None,
            _ => (self.plain(&call.receiver), Closure::identity()),
        };
        Some(View::Mapped { source, closure, collect: Some(call.clone()) })
    }

    fn mapped(self, call: &ExprMethodCall) -> Option<(Expr, Closure)> {
        if call.method != "map" || call.args.len() != 1 {
            return None;
        }
        match peel(&call.args[0]) {
            Expr::Closure(_) => Some((self.plain(&call.receiver), self.closure(&call.args[0])?)),
            _ => Some((self.plain(&parse_quote!(#call)), Closure::identity())),
        }
    }

    fn closure(self, expr: &Expr) -> Option<Closure> {
        let Expr::Closure(closure) = peel(expr) else { return None };
        let ExprClosure { capture, inputs, output, body, .. } = closure;
        let simple = closure.asyncness.is_none() && inputs.len() == 1 && !escapes(body);
        simple.then(|| Closure {
            capture: *capture,
            pattern: inputs[0].clone(),
            output: output.clone(),
            element: self.view(body).into(),
        })
    }

    /// After an enum's name, the same word is a variant.
    fn is_spec(self, path: &Path) -> bool {
        let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
        names.next() == type_name(self.spec)
            && names.next().is_none_or(|outer| !outer.to_string().starts_with(char::is_uppercase))
    }

    /// An expression that is not a view itself. A literal of the specification inside it, as after
    /// `let` or `return`, may still have views for fields.
    fn plain(mut self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        self.visit_expr_mut(&mut expr);
        expr
    }
}

impl VisitMut for Reader<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Struct(literal) if self.is_spec(&literal.path) => {
                // Unless it gives arguments of its own, it is taken to have the map's.
                let path = &literal.path;
                let ty = match path.segments.last() {
                    Some(last) if !last.arguments.is_none() => path.to_token_stream(),
                    _ => self.spec.to_token_stream(),
                };
                *expr = build::alone(&self.literal(literal), &ty, self.runtime);
            }
            // The left side may be a pattern that looks like a literal.
            Expr::Assign(assign) => self.visit_expr_mut(&mut assign.right),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

impl View {
    /// Whether it needs its views resolved to be valid or cheap.
    fn borrows(&self) -> bool {
        match self {
            Self::Block(_, tail) => tail.borrows(),
            Self::If(_, sides) => sides.iter().any(Self::borrows),
            Self::Match(_, arms) => arms.iter().any(|(_, view)| view.borrows()),
            Self::Literal(_) | Self::Place(_) | Self::Some(..) | Self::Mapped { .. } => true,
            Self::List { items, .. } => items.iter().any(Self::borrows),
            Self::FromFn { closure, .. } => closure.element.borrows(),
            Self::Value(value) => {
                matches!(peel(value), Expr::MethodCall(call) if call.method == "window" || call.method == "overlay")
            }
            Self::Diverges(_) => false,
        }
    }
}

impl Closure {
    fn identity() -> Self {
        let item = local("item");
        Self {
            capture: None,
            pattern: parse_quote!(#item),
            output: ReturnType::Default,
            element: View::Value(parse_quote!(#item)).into(),
        }
    }
}

fn last_name(path: &Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

fn is_place(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => true,
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        _ => false,
    }
}

/// Clones a place of the machine's. A local stays, since a part of it may have been moved.
pub(super) fn owned(expr: Expr, runtime: &Runtime) -> Expr {
    if !is_place(&expr) || matches!(peel(&expr), Expr::Path(_)) {
        return expr;
    }
    let std = runtime.at(near(&expr)).std();
    parse_quote_spanned!(near(&expr)=> #std::clone::Clone::clone(&#expr))
}

/// Whether `return` or `?` can leave the expression, which a comparison could then not finish.
pub(super) fn escapes(expr: &Expr) -> bool {
    struct Finder(bool);

    impl VisitMut for Finder {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            match expr {
                Expr::Return(_) | Expr::Try(_) => self.0 = true,
                Expr::Closure(_) | Expr::Async(_) => {}
                _ => visit_mut::visit_expr_mut(self, expr),
            }
        }

        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    }

    let mut finder = Finder(false);
    finder.visit_expr_mut(&mut expr.clone());
    finder.0
}
