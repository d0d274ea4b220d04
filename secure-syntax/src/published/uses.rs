//! Follows each mention of a function, to see whether it is only called.

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::{
    Attribute, Block, Expr, ExprCall, ExprMethodCall, ExprPath, FnArg, ImplItemFn, Item, ItemFn,
    ItemImpl, ItemMod, Local, Macro, Pat, PatIdent, Signature, Stmt, TraitItemFn,
};

use super::lookup::{Meant, lookup, namesakes};
use super::table::Table;
use super::tokens::{self, Piece};
use crate::attr::{Args, is_secured};
use crate::block::{Owner, type_name};
use crate::known::{is_adaptor, is_conditional, is_runner, is_test_only};
use crate::resolver::{Resolver, imports};
use crate::signature::{self, unraw};

/// The most that is done with a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    None,
    /// By a path that may be another's. If nothing else uses the function, it is this one's.
    PerhapsHandedOn,
    PerhapsCalled,
    Called,
    HandedOn,
}

/// The functions that an expression may evaluate to.
type Values = Vec<Meant>;

pub(super) struct Uses<'a> {
    table: &'a Table,
    resolver: &'a Resolver,
    used: Vec<Use>,
    module: Vec<String>,
    self_type: Option<String>,
    /// The function whose body this is.
    inside: Option<usize>,
    /// What the bodies around declare or import, the innermost last. A glob is there as `*`.
    locals: Vec<(String, Values)>,
    /// Whether the function returns one of warp's filters, whose `map` and `and_then` take handlers.
    builds_filter: bool,
}

impl<'a> Uses<'a> {
    pub fn new(table: &'a Table, resolver: &'a Resolver) -> Self {
        Self {
            table,
            resolver,
            used: vec![Use::None; table.functions.len()],
            module: Vec::new(),
            self_type: None,
            inside: None,
            locals: Vec::new(),
            builds_filter: false,
        }
    }

    pub fn enter(&mut self, module: &[String]) -> &mut Self {
        self.module = module.to_vec();
        self
    }

    pub fn finish(self) -> Vec<Use> {
        self.used
    }

    fn record(&mut self, functions: &[Meant], how: Use) {
        for function in functions {
            let (index, how) = match (*function, how) {
                // A call from its own body does not show how a function is reached.
                (Meant::Surely(index) | Meant::Perhaps(index), Use::Called)
                    if self.inside == Some(index) =>
                {
                    continue;
                }
                (Meant::Surely(index), _) => (index, how),
                (Meant::Perhaps(index), Use::HandedOn) => (index, Use::PerhapsHandedOn),
                (Meant::Perhaps(index), _) => (index, Use::PerhapsCalled),
            };
            self.used[index] = self.used[index].max(how);
        }
    }

    fn call_method(&mut self, name: &str, meant: fn(usize) -> Meant) {
        let methods = self.table.named(name, |it| it.owner != Owner::default());
        self.record(&Vec::from_iter(methods.map(meant)), Use::Called);
    }

    fn using(&mut self, expression: &Expr, how: Use) {
        let values = self.values(expression);
        self.record(&values, how);
    }

    fn scoped<T>(&mut self, visit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.len();
        let result = visit(self);
        self.locals.truncate(outer);
        result
    }

    fn local(&self, name: &str) -> Option<&Values> {
        Some(&self.locals.iter().rfind(|it| it.0 == name)?.1)
    }

    fn resolve(&self, path: &[String]) -> Values {
        let lookup = |path: &[String]| lookup(self.table, self.resolver, path, &self.module);
        match (path, &self.self_type) {
            ([name], _) if let Some(values) = self.local(name) => values.clone(),
            ([owner, name], Some(real)) if owner == "Self" => lookup(&[real.clone(), name.clone()]),
            ([name], _) if self.local("*").is_some() => {
                [lookup(path), self.namesakes(name)].concat()
            }
            _ => lookup(path),
        }
    }

    fn namesakes(&self, name: &str) -> Values {
        namesakes(self.table, self.resolver, name, &self.module)
    }

    /// A name under a `cfg` does not hide a function in every build.
    fn declare(&mut self, attributes: &[Attribute], declare: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        declare(self);
        if is_conditional(attributes) {
            for index in outer..self.locals.len() {
                let hidden = self.namesakes(&self.locals[index].0);
                self.locals[index].1.extend(hidden);
            }
        }
    }

    /// Visits all of `expression` but what it evaluates to.
    fn values(&mut self, expression: &Expr) -> Values {
        match expression {
            Expr::Path(path) => return self.resolve(&segments(path)),
            Expr::Paren(inner) => return self.values(&inner.expr),
            Expr::Group(inner) => return self.values(&inner.expr),
            Expr::Reference(inner) => return self.values(&inner.expr),
            Expr::Cast(inner) => return self.values(&inner.expr),
            Expr::Block(inner) => return self.block(&inner.block),
            Expr::Array(it) => return it.elems.iter().flat_map(|it| self.values(it)).collect(),
            Expr::If(choice) => {
                let mut values = self.scoped(|uses| {
                    uses.visit_expr(&choice.cond);
                    uses.block(&choice.then_branch)
                });
                values.extend((choice.else_branch.iter()).flat_map(|(_, it)| self.values(it)));
                return values;
            }
            Expr::Match(choice) => {
                self.visit_expr(&choice.expr);
                let arms = choice.arms.iter().flat_map(|arm| {
                    self.scoped(|uses| {
                        uses.visit_pat(&arm.pat);
                        uses.values(&arm.body)
                    })
                });
                return arms.collect();
            }
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Let(test) => self.bind(&test.pat, &test.expr),
            Expr::ForLoop(each) => self.scoped(|uses| {
                uses.bind(&each.pat, &each.expr);
                uses.visit_block(&each.body);
            }),
            // In a macro, the left side is a key: `info!(user = name)`.
            Expr::Assign(assign) if matches!(*assign.left, Expr::Path(_)) => {
                self.visit_expr(&assign.right)
            }
            Expr::Closure(_) => {
                let outer = std::mem::take(&mut self.builds_filter);
                self.scoped(|uses| visit::visit_expr(uses, expression));
                self.builds_filter = outer;
            }
            Expr::While(_) => self.scoped(|uses| visit::visit_expr(uses, expression)),
            _ => visit::visit_expr(self, expression),
        }
        Vec::new()
    }

    fn call(&mut self, call: &ExprCall) {
        self.using(&call.func, Use::Called);
        let only_calls = matches!(&*call.func, Expr::Path(path) if is_runner(&segments(path)));
        call.args
            .iter()
            .for_each(|it| self.argument(it, only_calls));
    }

    fn argument(&mut self, argument: &Expr, is_only_called: bool) {
        match is_only_called {
            true => self.using(argument, Use::Called),
            false => self.using(argument, Use::HandedOn),
        }
    }

    fn method_call(&mut self, call: &ExprMethodCall) {
        let name = unraw(&call.method);
        // On any other receiver, it may well be another type's method of the same name.
        if matches!(&*call.receiver, Expr::Path(on) if on.path.is_ident("self") || on.path.is_ident("this"))
        {
            let own = self.resolve(&["Self".to_owned(), name.clone()]);
            self.record(&own, Use::Called);
        }
        self.call_method(&name, Meant::Perhaps);
        self.visit_expr(&call.receiver);
        let adapts = is_adaptor(&name) && !self.is_route(&call.receiver, &name);
        for (argument, position) in call.args.iter().zip(1..) {
            // A text's `replace` takes a pattern first. With one argument it is a cell's, and keeps it.
            let is_pattern =
                matches!(&*name, "replace" | "replacen") && position == 1 && call.args.len() > 1;
            let only_called = is_pattern
                || (adapts && (position == call.args.len() || name.ends_with("or_else")));
            self.argument(argument, only_called);
        }
    }

    /// Some routers' methods have the names of adaptors.
    fn is_route(&self, mut receiver: &Expr, method: &str) -> bool {
        if !["all", "any", "and_then", "map", "then"].contains(&method) {
            return false;
        }
        if self.builds_filter {
            return true;
        }
        loop {
            match receiver {
                Expr::MethodCall(call) if call.method == "at" => return true,
                Expr::MethodCall(call) => receiver = &call.receiver,
                Expr::Call(call) => receiver = &call.func,
                Expr::Path(path) => {
                    return segments(path).first().is_some_and(|root| root == "warp");
                }
                Expr::Macro(call) => {
                    let mut names = call.mac.path.segments.iter();
                    return names.any(|name| name.ident == "warp" || name.ident == "path");
                }
                _ => return false,
            }
        }
    }

    /// A plain variable stands for its value from here on. Any other pattern loses track of it.
    fn bind(&mut self, pattern: &Pat, value: &Expr) {
        let values = self.values(value);
        match pattern {
            Pat::Ident(binding) => self.locals.push((unraw(&binding.ident), values)),
            Pat::Type(typed) if let Pat::Ident(binding) = &*typed.pat => {
                self.locals.push((unraw(&binding.ident), values));
            }
            Pat::Wild(_) => self.record(&values, Use::Called),
            _ => {
                self.record(&values, Use::HandedOn);
                self.visit_pat(pattern);
            }
        }
    }

    fn block(&mut self, block: &Block) -> Values {
        self.scoped(|uses| uses.statements(&block.stmts))
    }

    fn statements(&mut self, statements: &[Stmt]) -> Values {
        for statement in statements {
            if let Stmt::Item(Item::Fn(nested)) = statement {
                let own = Vec::from_iter(self.table.index_of(&nested.sig).map(Meant::Surely));
                let name = unraw(&nested.sig.ident);
                self.declare(&nested.attrs, |uses| uses.locals.push((name, own)));
            }
        }
        for (name, from) in imported(statements) {
            // The resolver knows the import, but not that it comes before a variable further out.
            if name == "*" || self.local(&name).is_some() {
                let values = [
                    self.resolve(&from),
                    self.resolve(std::slice::from_ref(&name)),
                ];
                self.locals.push((name, values.concat()));
            }
        }
        let (rest, tail) = match statements {
            [rest @ .., Stmt::Expr(tail, None)] => (rest, Some(tail)),
            all => (all, None),
        };
        rest.iter().for_each(|statement| self.visit_stmt(statement));
        tail.map_or_else(Vec::new, |tail| self.values(tail))
    }

    fn function(&mut self, attributes: &[Attribute], signature: &Signature, body: &Block) {
        if is_test_only(attributes) {
            return;
        }
        attributes.iter().for_each(|it| self.visit_attribute(it));
        let outer = std::mem::replace(&mut self.builds_filter, returns_filter(signature));
        let around = std::mem::replace(&mut self.inside, self.table.index_of(signature));
        self.scoped(|uses| {
            for input in &signature.inputs {
                if let FnArg::Typed(input) = input {
                    uses.declare(&input.attrs, |uses| uses.visit_pat_type(input));
                }
            }
            uses.visit_block(body);
        });
        (self.builds_filter, self.inside) = (outer, around);
    }

    fn tokens(&mut self, tokens: TokenStream) {
        self.scoped(|uses| {
            for piece in tokens::read(tokens) {
                match piece {
                    Piece::Code(statements) => {
                        // The resolver does not see an alias that a macro writes.
                        for (name, from) in imported(&statements) {
                            if name != "*" && from.last() != Some(&name) {
                                uses.record(&uses.resolve(&from), Use::HandedOn);
                            }
                        }
                        let values = uses.statements(&statements);
                        uses.record(&values, Use::HandedOn);
                    }
                    Piece::Binding(name) => uses.locals.push((name, Vec::new())),
                    Piece::Method(name) => uses.call_method(&name, Meant::Surely),
                    Piece::Called(path) => uses.record(&uses.resolve(&path), Use::Called),
                    Piece::Value(path) => uses.record(&uses.resolve(&path), Use::HandedOn),
                }
            }
        });
    }
}

fn imported(statements: &[Stmt]) -> impl Iterator<Item = (String, Vec<String>)> {
    statements.iter().flat_map(|statement| match statement {
        Stmt::Item(Item::Use(item)) => imports(&item.tree),
        _ => Vec::new(),
    })
}

fn segments(path: &ExprPath) -> Vec<String> {
    let owner = path.qself.as_ref().filter(|owner| owner.position == 0);
    let owner = owner.and_then(|owner| type_name(&owner.ty));
    Vec::from_iter(owner.into_iter().chain(signature::segments(&path.path)))
}

fn returns_filter(signature: &Signature) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_ident(&mut self, name: &syn::Ident) {
            self.0 |= name == "Filter" || name == "BoxedFilter";
        }
    }
    let mut search = Search(false);
    search.visit_return_type(&signature.output);
    search.0
}

impl<'ast> Visit<'ast> for Uses<'_> {
    fn visit_expr(&mut self, expression: &'ast Expr) {
        self.using(expression, Use::HandedOn);
    }

    fn visit_block(&mut self, block: &'ast Block) {
        let values = self.block(block);
        self.record(&values, Use::HandedOn);
    }

    fn visit_local(&mut self, local: &'ast Local) {
        self.declare(&local.attrs, |uses| {
            let Some(init) = &local.init else {
                return uses.visit_pat(&local.pat);
            };
            init.diverge.iter().for_each(|(_, it)| uses.visit_expr(it));
            uses.bind(&local.pat, &init.expr);
        });
    }

    fn visit_pat_ident(&mut self, binding: &'ast PatIdent) {
        self.locals.push((unraw(&binding.ident), Vec::new()));
        visit::visit_pat_ident(self, binding);
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        match signature::last_name(&call.path).as_deref() {
            Some("stringify" | "cfg" | "acknowledge") => {}
            Some("matches" | "assert_matches") => {
                self.tokens(tokens::before_comma(call.tokens.clone()))
            }
            // One's own macro can take a function where others have a key or a field.
            Some(name) if self.table.macros.contains(name) => {
                for word in tokens::words(call.tokens.clone()) {
                    if self.local(&word).is_none() {
                        self.record(&self.namesakes(&word), Use::HandedOn);
                    }
                }
                self.tokens(call.tokens.clone())
            }
            _ => self.tokens(call.tokens.clone()),
        }
    }

    /// A predicate or a fallback is named only in an attribute.
    fn visit_attribute(&mut self, attribute: &'ast Attribute) {
        if is_secured(attribute)
            && let Ok(args) = Args::of(&attribute.meta)
        {
            let calls = args.rules.iter().flat_map(|(_, it)| it.rule.predicates());
            for name in calls.filter_map(|call| call.path.last()) {
                let named = self.table.named(name, |_| true);
                self.record(&Vec::from_iter(named.map(Meant::Surely)), Use::Called);
            }
            (args.on_denied.iter()).for_each(|fallback| self.using(fallback, Use::Called));
        }
    }

    fn visit_item_mod(&mut self, item: &'ast ItemMod) {
        if !is_test_only(&item.attrs) {
            let outer = std::mem::take(&mut self.locals);
            self.module.push(unraw(&item.ident));
            visit::visit_item_mod(self, item);
            self.module.pop();
            self.locals = outer;
        }
    }

    fn visit_item_impl(&mut self, item: &'ast ItemImpl) {
        if !is_test_only(&item.attrs) {
            let outer = std::mem::replace(&mut self.self_type, type_name(&item.self_ty));
            visit::visit_item_impl(self, item);
            self.self_type = outer;
        }
    }

    fn visit_item_fn(&mut self, item: &'ast ItemFn) {
        self.function(&item.attrs, &item.sig, &item.block);
    }

    fn visit_impl_item_fn(&mut self, item: &'ast ImplItemFn) {
        self.function(&item.attrs, &item.sig, &item.block);
    }

    fn visit_trait_item_fn(&mut self, item: &'ast TraitItemFn) {
        if let Some(body) = &item.default {
            self.function(&item.attrs, &item.sig, body);
        }
    }
}
