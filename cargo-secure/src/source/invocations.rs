//! The calls that some code surely makes, with what is written of each receiver's type.

use std::collections::HashMap;

use proc_macro2::{LineColumn, Span};
use secure_syntax::unraw;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{
    Block, Expr, ExprCall, ExprMethodCall, FieldPat, Item, Local, Macro, Member, Pat, PatIdent,
    PatType, Signature, Token,
};

use super::mentions::Mentions;
use super::origins::{POINTERS, Segments, segments};

/// Methods that give what they are called on, or what is inside it.
const THROUGH: &str = "as_deref as_mut as_ref borrow borrow_mut clone deref expect get_ref inner \
    into_inner lock map_err ok_or ok_or_else read to_owned unwrap write";

#[derive(Clone, Debug)]
pub(crate) enum Invocation {
    Path(Segments),
    Method {
        name: String,
        arguments: usize,
        /// The names of the receiver's type, or of the field or method that gives it.
        hints: Vec<String>,
    },
}

/// Each call of a function, by where it begins.
#[derive(Default)]
pub(super) struct Invocations {
    found: Vec<(LineColumn, Invocation)>,
    /// The hints of each variable.
    variables: HashMap<String, Vec<String>>,
    /// Those that a pattern gives its variables.
    bound: Vec<String>,
}

impl Invocations {
    pub fn of(signature: &Signature, body: &Block) -> Self {
        let mut all = Self::default();
        all.visit_signature(signature);
        all.visit_block(body);
        all
    }

    pub fn within(&self, span: Span) -> Vec<Invocation> {
        let inside = self
            .found
            .iter()
            .filter(|(at, _)| (span.start()..span.end()).contains(at));
        inside.map(|(_, invocation)| invocation.clone()).collect()
    }

    pub fn into_all(self) -> Vec<Invocation> {
        self.found
            .into_iter()
            .map(|(_, invocation)| invocation)
            .collect()
    }

    fn hints(&self, value: &Expr) -> Vec<String> {
        match value {
            Expr::Await(inner) => self.hints(&inner.base),
            Expr::Paren(inner) => self.hints(&inner.expr),
            Expr::Reference(inner) => self.hints(&inner.expr),
            Expr::Try(inner) => self.hints(&inner.expr),
            Expr::Unary(inner) => self.hints(&inner.expr),
            Expr::Struct(made) => segments(&made.path),
            Expr::Field(field) => match &field.member {
                Member::Named(name) => vec![unraw(name)],
                Member::Unnamed(_) => self.hints(&field.base),
            },
            Expr::Path(written) => match &*segments(&written.path) {
                [name] if name == "self" => vec!["Self".to_owned()],
                [name] if let Some(hints) = self.variables.get(name) => hints.clone(),
                path => path.to_vec(),
            },
            Expr::Call(call) => {
                let made = self.hints(&call.func);
                let is_pointer = matches!(&*made, [.., owner, _] if POINTERS.contains(&&**owner));
                (call.args.first().filter(|_| is_pointer)).map_or(made, |inner| self.hints(inner))
            }
            Expr::MethodCall(call) => match &call.turbofish {
                Some(types) => names(|found| found.visit_angle_bracketed_generic_arguments(types)),
                None if THROUGH.split_whitespace().any(|name| call.method == name) => {
                    self.hints(&call.receiver)
                }
                None => vec![unraw(&call.method)],
            },
            _ => Vec::new(),
        }
    }

    fn bind(&mut self, pattern: &Pat, hints: Vec<String>) {
        let outer = std::mem::replace(&mut self.bound, hints);
        self.visit_pat(pattern);
        self.bound = outer;
    }
}

fn names(visit: impl FnOnce(&mut Mentions)) -> Vec<String> {
    Mentions::of(visit)
        .iter()
        .map(|mention| mention.name.clone())
        .collect()
}

impl Visit<'_> for Invocations {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        self.variables
            .insert(unraw(&binding.ident), self.bound.clone());
    }

    fn visit_pat_type(&mut self, typed: &PatType) {
        self.bind(&typed.pat, names(|found| found.visit_type(&typed.ty)));
    }

    fn visit_field_pat(&mut self, field: &FieldPat) {
        let name = match &field.member {
            Member::Named(name) => Some(unraw(name)),
            Member::Unnamed(_) => None,
        };
        self.bind(&field.pat, Vec::from_iter(name));
    }

    fn visit_local(&mut self, local: &Local) {
        local
            .init
            .iter()
            .for_each(|init| self.visit_local_init(init));
        let hints = local.init.as_ref().map(|init| self.hints(&init.expr));
        self.bind(&local.pat, hints.unwrap_or_default());
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        if let Expr::Path(function) = &*call.func {
            let at = call.paren_token.span.open().start();
            self.found
                .push((at, Invocation::Path(segments(&function.path))));
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        visit::visit_expr_method_call(self, call);
        let hints = self.hints(&call.receiver);
        if !hints.is_empty() {
            let (name, arguments) = (unraw(&call.method), call.args.len());
            let at = call.paren_token.span.open().start();
            self.found.push((
                at,
                Invocation::Method {
                    name,
                    arguments,
                    hints,
                },
            ));
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        arguments
            .iter()
            .flatten()
            .for_each(|argument| self.visit_expr(argument));
    }
}
