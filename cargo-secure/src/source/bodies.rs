//! What a function calls, and where it hands work on to be run elsewhere or later.

use std::collections::HashMap;

use proc_macro2::Span;
use secure_core::__private::FunctionPath;
use secure_core::Location;
use secure_syntax::{is_cache, unraw};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprCall, ExprMethodCall, Item, Local, Pat, Signature};

use super::files::SourceFile;
use super::mentions::{Mentions, starts_parallel};
use super::origins::{Origins, segments};
use super::scope::Scope;

/// Methods of cells and caches that run their last argument once, and keep what it gives.
const KEEPERS: [&str; 7] = [
    "call_once",
    "get_or_init",
    "get_or_try_init",
    "get_with",
    "get_with_by_ref",
    "optionally_get_with",
    "try_get_with",
];

/// What takes a handler, inside a call of `route`.
const VERBS: [&str; 10] = [
    "any", "delete", "get", "head", "on", "options", "patch", "post", "put", "to",
];

#[derive(Debug)]
pub(crate) struct Body {
    pub path: FunctionPath,
    pub location: Location,
    pub has_receiver: bool,
    /// Those of its signature too.
    pub mentions: Mentions,
    pub handoffs: Vec<Handoff>,
}

impl Body {
    pub fn key(&self) -> (&Location, &str) {
        (&self.location, &self.path.name)
    }
}

#[derive(Debug)]
pub(crate) struct Handoff {
    pub kind: HandoffKind,
    pub location: Location,
    pub work: Mentions,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum HandoffKind {
    /// To `sync_scope`.
    SyncScope,
    /// To rayon, with no context of its own.
    Parallel { is_in_scope: bool },
    /// To a `DataLoader` that spawns with the caller's context.
    Loader,
    /// To a cell or a cache.
    Kept { spawns_as_caller: bool },
    /// To a task that has the caller's context, and takes jobs from a channel.
    Worker,
    /// To `on_upgrade`.
    Upgrade,
    /// To a router.
    Route {
        is_closure: bool,
        is_under_rule: bool,
    },
}

pub(super) struct Context<'a> {
    pub file: &'a SourceFile,
    pub origins: &'a Origins<'a>,
    pub scope: &'a Scope,
}

impl Context<'_> {
    pub fn read(
        &self,
        path: &FunctionPath,
        attributes: &[String],
        signature: &Signature,
        block: &Block,
    ) -> Body {
        let mut reader = Reader {
            context: self,
            handoffs: Vec::new(),
            variables: HashMap::new(),
            around: Around::default(),
        };
        reader.visit_block(block);
        let mentions = Mentions::of(|mentions| {
            mentions.visit_signature(signature);
            mentions.visit_block(block);
        });
        if attributes.iter().any(|name| is_cache(name)) {
            reader.push(
                HandoffKind::Kept {
                    spawns_as_caller: false,
                },
                signature.ident.span(),
                mentions.clone(),
            );
        }
        Body {
            path: path.clone(),
            location: self.file.at(signature.ident.span()),
            has_receiver: signature.receiver().is_some(),
            mentions,
            handoffs: reader.handoffs,
        }
    }

    /// Whether `work` starts a task with the caller's context.
    fn spawns_as_caller(&self, work: &Expr) -> bool {
        struct Search<'a>(&'a Context<'a>, bool);
        impl Visit<'_> for Search<'_> {
            fn visit_expr_path(&mut self, written: &syn::ExprPath) {
                let (Context { origins, scope, .. }, path) = (self.0, segments(&written.path));
                self.1 |= ["propagate", "spawn", "spawn_blocking"]
                    .iter()
                    .any(|name| origins.is_runtime(&path, &scope.module, name));
            }
        }
        let mut search = Search(self, false);
        search.visit_expr(work);
        search.1
    }
}

struct Reader<'a> {
    context: &'a Context<'a>,
    handoffs: Vec<Handoff>,
    /// The value that `let` last gave each name.
    variables: HashMap<String, &'a Expr>,
    around: Around,
}

/// How many calls of each kind the code is an argument of.
#[derive(Clone, Copy, Default)]
struct Around {
    scopes: usize,
    routes: usize,
    keepers: usize,
    /// Of a request's `data`.
    requests: usize,
}

impl<'a> Reader<'a> {
    fn push(&mut self, kind: HandoffKind, at: Span, work: Mentions) {
        self.handoffs.push(Handoff {
            kind,
            location: self.context.file.at(at),
            work,
        });
    }

    /// `argument`, or the value of the variable that it is.
    fn value(&self, argument: &'a Expr) -> &'a Expr {
        match argument {
            Expr::Reference(borrow) => self.value(&borrow.expr),
            Expr::Path(written) => {
                let name = written.path.get_ident().map(unraw);
                name.and_then(|name| self.variables.get(&name).copied())
                    .unwrap_or(argument)
            }
            _ => argument,
        }
    }

    fn hand(&mut self, kind: HandoffKind, at: Span, work: &'a Expr) {
        let work = Mentions::of(|mentions| mentions.visit_expr(self.value(work)));
        if !(matches!(kind, HandoffKind::Parallel { .. }) && work.binds_context()) {
            self.push(kind, at, work);
        }
    }

    fn hand_to_rayon(&mut self, at: Span, jobs: impl Iterator<Item = &'a Expr>) {
        let kind = HandoffKind::Parallel {
            is_in_scope: self.around.scopes > 0,
        };
        jobs.for_each(|job| self.hand(kind, at, job));
    }

    fn route(&mut self, name: &str, handler: Option<&'a Expr>) {
        let takes_handler = (self.around.routes > 0 && VERBS.contains(&name)) || name == "fallback";
        if let Some(handler) = handler.filter(|_| takes_handler) {
            let mut value = self.value(handler);
            if let Expr::Block(inner) = value
                && let Some(syn::Stmt::Expr(last, None)) = inner.block.stmts.last()
            {
                value = last;
            }
            let is_closure = matches!(value, Expr::Closure(_));
            let is_under_rule = self.context.scope.is_under_rule();
            self.hand(
                HandoffKind::Route {
                    is_closure,
                    is_under_rule,
                },
                handler.span(),
                value,
            );
        }
    }

    fn is_request(&self, receiver: &'a Expr) -> bool {
        let mentions = Mentions::of(|mentions| mentions.visit_expr(self.value(receiver)));
        !mentions.has("build")
            && ["Request", "into_inner", "req", "request"]
                .iter()
                .any(|sign| mentions.has(sign))
    }

    fn is_parallel(&self, call: &'a ExprMethodCall) -> bool {
        // A variable's value may name the variable before it, so only one is looked through.
        let mut is_first = true;
        let mut call = call;
        loop {
            if starts_parallel(&unraw(&call.method)) {
                return true;
            }
            let receiver = match &*call.receiver {
                variable @ Expr::Path(_) if std::mem::take(&mut is_first) => self.value(variable),
                other => other,
            };
            match receiver {
                Expr::MethodCall(earlier)
                    if !["collect", "sum", "count"].contains(&&*unraw(&earlier.method)) =>
                {
                    call = earlier
                }
                _ => return false,
            }
        }
    }
}

impl<'a> Visit<'a> for Reader<'a> {
    fn visit_item(&mut self, _: &'a Item) {}

    fn visit_local(&mut self, local: &'a Local) {
        visit::visit_local(self, local);
        if let (Pat::Ident(binding), Some(init)) = (&local.pat, &local.init) {
            self.variables
                .insert(unraw(&binding.ident), self.value(&init.expr));
        }
    }

    fn visit_expr_call(&mut self, call: &'a ExprCall) {
        if let Expr::Path(function) = &*call.func {
            let (path, at) = (segments(&function.path), function.span());
            match &*Vec::from_iter(path.iter().map(String::as_str)) {
                [.., "rayon", _] => self.hand_to_rayon(at, call.args.iter()),
                [.., "DataLoader", _] if self.around.requests == 0 => {
                    let spawner = call.args.iter().nth(1);
                    if let Some(spawner) =
                        spawner.filter(|spawner| self.context.spawns_as_caller(self.value(spawner)))
                    {
                        self.hand(HandoffKind::Loader, at, spawner);
                    }
                }
                [.., "spawn"]
                    if self.around.keepers == 0 && self.context.spawns_as_caller(&call.func) =>
                {
                    let work = Mentions::of(|mentions| {
                        call.args
                            .iter()
                            .for_each(|task| mentions.visit_expr(self.value(task)))
                    });
                    if work.has("recv") || work.has("rx") || work.has("receiver") {
                        self.push(HandoffKind::Worker, at, work);
                    }
                }
                [.., name] => self.route(name, call.args.last()),
                [] => {}
            }
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &'a ExprMethodCall) {
        self.visit_expr(&call.receiver);
        let (name, at, outer) = (unraw(&call.method), call.method.span(), self.around);
        match (name.as_str(), call.args.last()) {
            ("sync_scope", Some(work)) => {
                self.hand(HandoffKind::SyncScope, at, work);
                self.around.scopes += 1;
            }
            ("on_upgrade", Some(work)) => self.hand(HandoffKind::Upgrade, at, work),
            ("data", Some(_)) if self.is_request(&call.receiver) => self.around.requests += 1,
            ("route" | "at", Some(_)) => self.around.routes += 1,
            (name, Some(work)) if KEEPERS.contains(&name) => {
                let spawns_as_caller = self.context.spawns_as_caller(self.value(work));
                self.hand(HandoffKind::Kept { spawns_as_caller }, at, work);
                self.around.keepers += 1;
            }
            (_, Some(_)) if self.is_parallel(call) => self.hand_to_rayon(at, call.args.iter()),
            (name, handler) => self.route(name, handler),
        }
        call.args
            .iter()
            .for_each(|argument| self.visit_expr(argument));
        self.around = outer;
    }

    fn visit_expr_closure(&mut self, closure: &'a syn::ExprClosure) {
        let routes = std::mem::take(&mut self.around.routes);
        visit::visit_expr_closure(self, closure);
        self.around.routes = routes;
    }
}
