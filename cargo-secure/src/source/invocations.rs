//! The calls that some code surely makes, with what is written of each receiver's type.

use std::collections::HashSet;

use proc_macro2::{LineColumn, Span};
use secure_syntax::{bare, is_among, unraw};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::token::{Comma, Paren};
use syn::visit::{self, Visit};
use syn::{
    Block, Expr, ExprCall, ExprClosure, ExprMethodCall, FieldPat, Item, Local, Macro, Member, Pat,
    PatIdent, PatType, Signature, Stmt, Type,
};

use super::cfg;
use super::origins::POINTERS;
use super::paths::{Segments, paths_in, segments, values_in};
use super::variables::{Scoped, Variables};

/// Methods that give what they are called on, or what is inside it.
const THROUGH: &str = "as_deref as_mut as_ref borrow borrow_mut clone deref expect get_ref inner \
    into_inner lock map_err ok_or ok_or_else read to_owned unwrap write";

/// Methods of a request that run the extractor in their turbofish.
const EXTRACTING: &str = "extract extract_parts extract_parts_with_state extract_with_state guard";

const SPAWNERS: &str = "spawn spawn_blocking spawn_local";

#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    /// Where its arguments begin.
    pub at: LineColumn,
    pub target: Target,
    /// Whether its result is thrown away, and any denial with it.
    pub is_dropped: bool,
    /// Whether it is in a closure or is handed on, and so may run later.
    pub is_deferred: bool,
    /// Whether it is in the work of a `scope` or a `sync_scope`.
    pub is_in_scope: bool,
}

impl Invocation {
    pub(super) fn new(at: Span, target: Target) -> Self {
        Self {
            at: at.start(),
            target,
            is_dropped: false,
            is_deferred: false,
            is_in_scope: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    Path(Segments),
    /// What makes a value of this type from a request.
    Extractor(Segments),
    /// Its name, how many arguments it has, and hints: the paths in the receiver's type, or the name
    /// of the field or method that gives it.
    Method(String, usize, Vec<Segments>),
}

/// Each call that a function makes.
#[derive(Default)]
pub(super) struct Invocations {
    pub found: Vec<Invocation>,
    /// The hints of each variable.
    variables: Variables<Vec<Segments>>,
    /// Those that a pattern gives its variables.
    bound: Vec<Segments>,
    /// The start of each call whose result is thrown away.
    dropped: HashSet<LineColumn>,
    /// Whether the code is given to a call that loses its result.
    is_lost: bool,
    /// Whether the code is in a closure.
    is_deferred: bool,
    is_in_scope: bool,
}

impl Invocations {
    pub fn of(signature: &Signature, body: &Block) -> Self {
        let mut all = Self::default();
        all.visit_signature(signature);
        all.visit_block(body);
        all
    }

    pub fn within(&self, span: Span) -> Vec<Invocation> {
        let range = span.start()..span.end();
        let inside = self.found.iter().filter(|it| range.contains(&it.at));
        inside.cloned().collect()
    }

    fn hints(&self, value: &Expr) -> Vec<Segments> {
        match value {
            Expr::Await(inner) => self.hints(&inner.base),
            Expr::Paren(inner) => self.hints(&inner.expr),
            Expr::Reference(inner) => self.hints(&inner.expr),
            Expr::Try(inner) => self.hints(&inner.expr),
            Expr::Unary(inner) => self.hints(&inner.expr),
            Expr::Struct(made) => with_owner(&segments(&made.path)),
            Expr::Field(field) => match &field.member {
                Member::Named(name) => vec![vec![unraw(name)]],
                Member::Unnamed(_) => self.hints(&field.base),
            },
            Expr::Path(written) => match &*segments(&written.path) {
                [name] if name == "self" => vec![vec!["Self".to_owned()]],
                [name] if let Some(hints) = self.variables.get(name) => hints.clone(),
                path => with_owner(path),
            },
            Expr::Call(call) => {
                let made = self.hints(&call.func);
                let is_pointer = matches!(&*made, [_, owner] if POINTERS.iter().any(|it| owner.ends_with(&[it.to_string()])));
                (call.args.first().filter(|_| is_pointer)).map_or(made, |inner| self.hints(inner))
            }
            Expr::MethodCall(call) => match &call.turbofish {
                Some(types) => {
                    paths_in(|found| found.visit_angle_bracketed_generic_arguments(types))
                }
                None if is_among(&unraw(&call.method), THROUGH) => self.hints(&call.receiver),
                None => vec![vec![unraw(&call.method)]],
            },
            _ => Vec::new(),
        }
    }

    fn push(&mut self, brackets: &Paren, target: Target) {
        let at = brackets.span.open().start();
        let is_dropped = self.is_lost || self.dropped.contains(&at);
        self.found.push(Invocation {
            at,
            target,
            is_dropped,
            is_deferred: self.is_deferred,
            is_in_scope: self.is_in_scope,
        });
    }

    /// Nobody sees the result of what is given to `drop`, or to a task whose handle is thrown away.
    fn arguments(&mut self, name: &str, brackets: &Paren, arguments: &Punctuated<Expr, Comma>) {
        let is_detached =
            is_among(name, SPAWNERS) && self.dropped.contains(&brackets.span.open().start());
        let outer = (self.is_lost, self.is_in_scope);
        self.is_lost |= is_detached || name == "drop";
        self.is_in_scope |= is_among(name, "scope sync_scope");
        for argument in arguments {
            if let Expr::Path(it) = argument
                && self.is_function(&segments(&it.path))
            {
                let handed_on = Invocation::new(it.span(), Target::Path(segments(&it.path)));
                self.found.push(Invocation {
                    is_dropped: true,
                    is_deferred: true,
                    is_in_scope: self.is_in_scope,
                    ..handed_on
                });
            }
            self.visit_expr(argument);
        }
        (self.is_lost, self.is_in_scope) = outer;
    }

    fn is_function(&self, path: &[String]) -> bool {
        !matches!(path, [name] if self.variables.get(name).is_some())
    }

    fn bind(&mut self, pattern: &Pat, hints: Vec<Segments>) {
        let outer = std::mem::replace(&mut self.bound, hints);
        self.visit_pat(pattern);
        self.bound = outer;
    }
}

/// Where the arguments begin of the call that gives `value`.
fn start_of(value: &Expr) -> Option<LineColumn> {
    match value {
        Expr::Await(inner) => start_of(&inner.base),
        Expr::MethodCall(call) if call.method == "ok" => start_of(&call.receiver),
        Expr::MethodCall(ExprMethodCall { paren_token, .. })
        | Expr::Call(ExprCall { paren_token, .. }) => Some(paren_token.span.open().start()),
        _ => None,
    }
}

/// What a framework runs to give a handler an argument of this type. Its refusal ends the request.
pub(super) fn extractors(ty: &Type) -> Vec<Invocation> {
    match bare(ty) {
        Type::Reference(lent) => extractors(&lent.elem),
        Type::Tuple(all) => all.elems.iter().flat_map(extractors).collect(),
        Type::Path(named) => vec![Invocation::new(
            ty.span(),
            Target::Extractor(segments(&named.path)),
        )],
        _ => Vec::new(),
    }
}

/// `a::B::new` says as much of its type as `a::B` does.
fn with_owner(path: &[String]) -> Vec<Segments> {
    let owner = path
        .split_last()
        .map(|(_, owner)| owner)
        .filter(|it| !it.is_empty());
    Vec::from_iter([path].into_iter().chain(owner).map(<[_]>::to_vec))
}

impl Scoped<'_> for Invocations {
    type Known = Vec<Segments>;

    fn variables(&mut self) -> &mut Variables<Self::Known> {
        &mut self.variables
    }
}

impl Visit<'_> for Invocations {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_block(&mut self, block: &Block) {
        self.walk_block(block);
    }

    fn visit_expr(&mut self, expression: &Expr) {
        self.walk_expr(expression);
    }

    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        self.variables
            .bind(unraw(&binding.ident), self.bound.clone());
    }

    fn visit_pat_type(&mut self, typed: &PatType) {
        self.bind(&typed.pat, paths_in(|found| found.visit_type(&typed.ty)));
    }

    fn visit_field_pat(&mut self, field: &FieldPat) {
        let name = match &field.member {
            Member::Named(name) => Some(vec![unraw(name)]),
            Member::Unnamed(_) => None,
        };
        self.bind(&field.pat, Vec::from_iter(name));
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        let (attributes, dropped) = match statement {
            Stmt::Local(local) => {
                let init = local.init.as_ref().filter(|_| is_unread(&local.pat));
                (&local.attrs[..], init.map(|init| &*init.expr))
            }
            Stmt::Expr(Expr::Assign(assign), _) if matches!(*assign.left, Expr::Infer(_)) => {
                (&assign.attrs[..], Some(&*assign.right))
            }
            Stmt::Expr(value, end) => (cfg::attributes_of(value), end.map(|_| value)),
            Stmt::Macro(call) => (&call.attrs[..], None),
            Stmt::Item(_) => return,
        };
        if cfg::is_on(attributes) == Some(true) {
            self.dropped.extend(dropped.and_then(start_of));
            visit::visit_stmt(self, statement);
        }
    }

    fn visit_local(&mut self, local: &Local) {
        local.init.iter().for_each(|it| self.visit_local_init(it));
        let hints = local.init.as_ref().map(|init| self.hints(&init.expr));
        self.bind(&local.pat, hints.unwrap_or_default());
    }

    fn visit_expr_closure(&mut self, closure: &ExprClosure) {
        let outer = std::mem::replace(&mut self.is_deferred, true);
        visit::visit_expr_closure(self, closure);
        self.is_deferred = outer;
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        let Expr::Path(function) = &*call.func else {
            return visit::visit_expr_call(self, call);
        };
        let path = segments(&function.path);
        let name = path.last().cloned().unwrap_or_default();
        if name.starts_with("from_extractor")
            && let [_, extractor, ..] = &*paths_in(|it| it.visit_expr_path(function))
        {
            self.push(&call.paren_token, Target::Extractor(extractor.clone()));
        } else if self.is_function(&path) {
            self.push(&call.paren_token, Target::Path(path));
        }
        self.arguments(&name, &call.paren_token, &call.args);
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        let (name, arguments) = (unraw(&call.method), call.args.len());
        self.visit_expr(&call.receiver);
        self.arguments(&name, &call.paren_token, &call.args);
        if let Some(types) = call
            .turbofish
            .as_ref()
            .filter(|_| is_among(&name, EXTRACTING))
        {
            let mut paths =
                paths_in(|it| it.visit_angle_bracketed_generic_arguments(types)).into_iter();
            self.push(
                &call.paren_token,
                Target::Extractor(paths.next().unwrap_or_default()),
            );
        }
        let hints = self.hints(&call.receiver);
        self.push(&call.paren_token, Target::Method(name, arguments, hints));
    }

    fn visit_macro(&mut self, call: &Macro) {
        values_in(call).for_each(|argument| self.visit_expr(&argument));
    }
}

/// `_`, or a name that tells rustc that nothing reads it.
fn is_unread(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wild(_) => true,
        Pat::Ident(binding) => unraw(&binding.ident).starts_with('_'),
        Pat::Type(typed) => is_unread(&typed.pat),
        _ => false,
    }
}
