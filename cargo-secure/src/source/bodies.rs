//! What a function calls, and where it hands work on to be run elsewhere or later.

use std::ops::RangeInclusive;

use proc_macro2::Span;
use secure_core::__private::FunctionPath;
use secure_core::Location;
use secure_syntax::{Namespace, future_output, is_among, is_cache, names_of, unraw};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprCall, ExprMethodCall, ExprPath, FnArg, Item, Local, Member, Pat};

use super::asks::{Ask, asks};
use super::discarded::discarded;
use super::exposure::Exposure;
use super::guarding::{Guarding, Unguarded};
use super::invocations::{Invocation, Invocations, extractors};
use super::known::Site;
use super::mentions::{Mentions, starts_parallel};
use super::origins::RUNTIME;
use super::paths::{Segments, parameter_types, paths_in, segments};
use super::routes::{self, Address, Routing};
use super::scaffolding::builds_router;
use super::scope::{Function, Owners};
use super::unfinished::{Unfinished, is_propagated};
use super::variables::{Scoped, Variables};
use super::written::Ty;

/// Methods of cells and caches that run their last argument once, and keep what it gives.
const KEEPERS: &str = "call_once get_or_init get_or_try_init get_with get_with_by_ref \
    optionally_get_with try_get_with";

/// The methods of rayon's `ThreadPool` that take a job, besides `install`.
const POOLS: &str = "broadcast join scope scope_fifo spawn spawn_broadcast spawn_fifo";

/// Tells a function from every other: its place and its name.
pub(crate) type Key<'a> = (&'a Location, &'a str);

#[derive(Debug)]
pub(crate) struct Body {
    pub path: FunctionPath,
    pub location: Location,
    /// From its first attribute to its last brace.
    pub lines: RangeInclusive<u32>,
    pub guarding: Guarding,
    pub owners: Owners,
    pub has_receiver: bool,
    pub builds_router: bool,
    /// Whether it is `async`, or returns a future.
    pub is_async: bool,
    pub output: Ty,
    pub parameter_types: Vec<Segments>,
    pub exposure: Option<Exposure>,
    /// What its attribute says that it serves, if a router has it.
    pub described: Address,
    pub invocations: Vec<Invocation>,
    /// What runs before it, if a framework calls it.
    pub extractors: Vec<Invocation>,
    /// Those of its signature too.
    pub mentions: Mentions,
    pub handoffs: Vec<Handoff>,
    /// What each scope in it returns.
    pub scopes: Vec<(Location, Unfinished)>,
    /// What it returns itself. `None` for an `async fn`, all of whose work is still to do.
    pub returned: Option<Unfinished>,
    /// The functions whose result it throws away.
    pub discarded: Vec<(Segments, Location)>,
    pub asks: Vec<Ask>,
    pub routing: Routing,
}

impl Body {
    pub fn unguarded(&self) -> Option<&Unguarded> {
        match &self.guarding {
            Guarding::Unguarded(it) => Some(it),
            Guarding::Guarded(_) => None,
        }
    }

    /// The path of its type and of its trait, or the name alone of one that is defined out of sight.
    pub fn owners(&self) -> impl Iterator<Item = Segments> {
        let homes = [&self.owners.type_home, &self.owners.trait_home].into_iter();
        let both = homes.zip([&self.path.type_name, &self.path.trait_name]);
        both.filter_map(|(home, name)| home.clone().or_else(|| Some(vec![name.clone()?])))
    }

    pub fn key(&self) -> Key<'_> {
        (&self.location, &self.path.name)
    }

    /// Whether it gives a value of its own type, and needs none to be called on.
    pub fn makes_owner(&self) -> bool {
        let owner = self.path.type_name.as_ref();
        !self.has_receiver && owner.is_some_and(|name| self.output.is_one(name))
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
    Kept,
    /// To one of those, which keeps a task that has the caller's context.
    KeptTask,
    /// To a task that has the caller's context, and takes jobs from a channel.
    Worker,
    /// To `on_upgrade`.
    Upgrade,
}

impl Site<'_> {
    pub(super) fn body(
        self,
        path: FunctionPath,
        guarding: Guarding,
        function: &Function<'_>,
    ) -> Body {
        let (signature, block) = (function.signature, function.body);
        let mut reader = Reader {
            site: self,
            handoffs: Vec::new(),
            scopes: Vec::new(),
            variables: Variables::default(),
            around: Around::default(),
        };
        reader.visit_block(block);
        let mentions = Mentions::of(|mentions| {
            mentions.visit_signature(signature);
            mentions.visit_block(block);
        });
        if names_of(function.attributes).iter().any(|it| is_cache(it)) {
            reader.push(HandoffKind::Kept, signature.ident.span(), mentions.clone());
        }
        let invocations = Invocations::of(signature, block);
        let [first, last] = [function.start(), block.brace_token.span.close()]
            .map(|span| self.file.at(span).line());
        let scopes = (reader.scopes.iter())
            .map(|(at, work)| (self.file.at(*at), Unfinished::after(work, &invocations)));
        let discarded = discarded(block, &mentions);
        let located = |it: &&ExprPath| (segments(&it.path), self.file.at(it.span()));
        Body {
            asks: asks(block, &discarded),
            scopes: scopes.collect(),
            returned: (signature.asyncness.is_none())
                .then(|| Unfinished::of_body(block, &invocations)),
            discarded: discarded.iter().map(located).collect(),
            lines: first..=last,
            is_async: signature.asyncness.is_some() || future_output(&signature.output).is_some(),
            output: Ty::returned_by(signature),
            parameter_types: parameter_types(signature),
            exposure: Exposure::of(function, self),
            described: routes::described(function.attributes, self),
            owners: self.scope.owners.clone(),
            path,
            guarding,
            location: self.file.at(signature.ident.span()),
            builds_router: builds_router(function, self),
            has_receiver: signature.receiver().is_some(),
            mentions,
            handoffs: reader.handoffs,
            routing: routes::read(function, &invocations, self),
            invocations: invocations.found,
            extractors: Vec::from_iter(signature.inputs.iter().flat_map(|input| match input {
                FnArg::Typed(typed) => extractors(&typed.ty),
                FnArg::Receiver(_) => Vec::new(),
            })),
        }
    }

    /// Whether `work` starts a task with the caller's context.
    fn spawns_as_caller(&self, work: &Expr) -> bool {
        let paths = paths_in(|paths| paths.visit_expr(work));
        let mut origins = paths
            .iter()
            .flat_map(|it| self.origins(it, Namespace::Value));
        origins.any(|it| matches!(&*it, [root, name] if root == RUNTIME && is_among(name, "propagate spawn spawn_blocking")))
    }
}

struct Reader<'a> {
    site: Site<'a>,
    handoffs: Vec<Handoff>,
    /// The work of each scope.
    scopes: Vec<(Span, &'a Expr)>,
    /// The value that `let` last gave each name.
    variables: Variables<&'a Expr>,
    around: Around,
}

/// The calls that the code is an argument of.
#[derive(Clone, Copy, Default)]
struct Around {
    is_in_scope: bool,
    is_kept: bool,
    /// Whether one is a request's `data`.
    is_for_request: bool,
}

impl<'a> Reader<'a> {
    fn push(&mut self, kind: HandoffKind, at: Span, work: Mentions) {
        let location = self.site.file.at(at);
        self.handoffs.push(Handoff {
            kind,
            location,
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

    fn mentions(&self, argument: &'a Expr) -> Mentions {
        Mentions::of(|mentions| mentions.visit_expr(self.value(argument)))
    }

    fn hand(&mut self, kind: HandoffKind, at: Span, work: &'a Expr) {
        let work = self.mentions(work);
        self.push(kind, at, work);
    }

    fn hand_to_rayon(&mut self, at: Span, jobs: impl Iterator<Item = &'a Expr>) {
        let kind = HandoffKind::Parallel {
            is_in_scope: self.around.is_in_scope,
        };
        for job in jobs {
            if !self.is_bound(job) {
                self.hand(kind, at, job);
            }
        }
    }

    fn is_pool(&self, receiver: &Expr) -> bool {
        let last = match receiver {
            Expr::Field(field) if let Member::Named(name) = &field.member => Some(unraw(name)),
            Expr::Path(variable) => segments(&variable.path).pop(),
            _ => None,
        };
        last.is_some_and(|name| name.to_lowercase().ends_with("pool"))
    }

    /// Whether `work` took its context along where it was made. Inside a closure, that is too late.
    fn is_bound(&self, work: &'a Expr) -> bool {
        let mentions = self.mentions(work);
        let mut variables = (mentions.iter()).filter_map(|it| self.variables.get(&it.name));
        is_propagated(self.value(work))
            || variables.any(|value| is_propagated(value))
            || mentions.binds_context()
    }

    fn is_request(&self, receiver: &'a Expr) -> bool {
        let mentions = self.mentions(receiver);
        !mentions.has("build") && mentions.has_any("Request into_inner req request")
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

impl<'a> Scoped<'a> for Reader<'a> {
    type Known = &'a Expr;

    fn variables(&mut self) -> &mut Variables<Self::Known> {
        &mut self.variables
    }
}

impl<'a> Visit<'a> for Reader<'a> {
    fn visit_item(&mut self, _: &'a Item) {}

    fn visit_block(&mut self, block: &'a Block) {
        self.walk_block(block);
    }

    fn visit_expr(&mut self, expression: &'a Expr) {
        self.walk_expr(expression);
    }

    fn visit_local(&mut self, local: &'a Local) {
        visit::visit_local(self, local);
        if let (Pat::Ident(binding), Some(init)) = (&local.pat, &local.init) {
            self.variables
                .bind(unraw(&binding.ident), self.value(&init.expr));
        }
    }

    fn visit_expr_call(&mut self, call: &'a ExprCall) {
        if let Expr::Path(function) = &*call.func {
            let (path, at) = (segments(&function.path), function.span());
            match &*Vec::from_iter(path.iter().map(String::as_str)) {
                [.., "rayon", _] => self.hand_to_rayon(at, call.args.iter()),
                [.., "DataLoader", _] if !self.around.is_for_request => {
                    let spawner = call.args.iter().nth(1);
                    if let Some(spawner) =
                        spawner.filter(|spawner| self.site.spawns_as_caller(self.value(spawner)))
                    {
                        self.hand(HandoffKind::Loader, at, spawner);
                    }
                }
                [.., "spawn"] if !self.around.is_kept && self.site.spawns_as_caller(&call.func) => {
                    let tasks = call.args.iter().map(|task| self.value(task));
                    let work = Mentions::of(|all| tasks.for_each(|task| all.visit_expr(task)));
                    if work.has_any("receiver recv rx") {
                        self.push(HandoffKind::Worker, at, work);
                    }
                }
                _ => {}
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
                self.scopes.push((at, self.value(work)));
                self.around.is_in_scope = true;
            }
            ("scope", Some(work)) if let work @ Expr::Async(_) = self.value(work) => {
                self.scopes.push((at, work))
            }
            ("on_upgrade", Some(work)) if !self.is_bound(work) => {
                self.hand(HandoffKind::Upgrade, at, work)
            }
            ("data", Some(_)) if self.is_request(&call.receiver) => {
                self.around.is_for_request = true
            }
            (name, Some(work)) if is_among(name, KEEPERS) => {
                match self.site.spawns_as_caller(self.value(work)) {
                    true => self.hand(HandoffKind::KeptTask, at, work),
                    false => self.hand(HandoffKind::Kept, at, work),
                }
                self.around.is_kept = true;
            }
            (_, Some(_)) if self.is_parallel(call) => self.hand_to_rayon(at, call.args.iter()),
            (name, Some(_))
                if name == "install" || (is_among(name, POOLS) && self.is_pool(&call.receiver)) =>
            {
                self.hand_to_rayon(at, call.args.iter())
            }
            _ => {}
        }
        call.args.iter().for_each(|it| self.visit_expr(it));
        self.around = outer;
    }
}
