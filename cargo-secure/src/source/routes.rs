//! The handlers that a function gives to a router: axum's, actix-web's, Rocket's, or one like them.

use std::fmt;

use secure_core::Location;
use secure_syntax::unraw;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{
    Expr, ExprCall, ExprClosure, ExprMethodCall, Ident, Item, Lit, Local, Macro, Pat, PatIdent,
    Stmt, Token,
};

use super::files::SourceFile;
use super::invocations::{Invocation, Invocations};
use super::mentions::Mentions;
use super::origins::{Segments, segments};
use super::scope::{Function, Scope};

/// Each takes a handler, also as aide's `get_with` or axum-extra's `typed_get`.
pub(super) const METHODS: [&str; 9] = [
    "connect", "delete", "get", "head", "options", "patch", "post", "put", "trace",
];
const ANY_METHOD: [&str; 4] = ["any", "on", "service_fn", "to"];

/// What takes a path, and then what serves it.
const MOUNTS: [&str; 5] = [
    "api_route",
    "api_route_with",
    "at",
    "route",
    "route_with_tsr",
];

/// What takes a function that runs around the handlers.
const WRAPPERS: [&str; 8] = [
    "from_fn",
    "from_fn_with_state",
    "handle_error",
    "map_request",
    "map_request_with_state",
    "map_response",
    "map_response_with_state",
    "wrap_fn",
];

#[derive(Debug, Default)]
pub(crate) struct Routing {
    pub routes: Vec<Route>,
    /// The functions that it makes into middleware.
    pub middleware: Vec<Segments>,
}

/// A handler that is given to a router.
#[derive(Debug)]
pub(crate) struct Route {
    pub location: Location,
    pub address: Address,
    pub handler: Handler,
    pub work: Mentions,
    pub invocations: Vec<Invocation>,
    pub taker: Taker,
    /// Whether the router is built in a block whose rule can refuse.
    pub is_under_rule: bool,
}

/// What a handler is given to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Taker {
    /// The calls around it are plainly a router's.
    Router,
    /// A function with a name such as `get`.
    Function,
    /// A method with such a name, which a map or a client has too.
    Method,
}

/// As much of it as is spelled out beside the handler.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Address {
    pub method: Option<String>,
    pub path: Option<String>,
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.method, &self.path) {
            (Some(method), Some(path)) => write!(f, "{method} {path:?}"),
            (None, Some(path)) => write!(f, "{path:?}"),
            (Some(method), None) => write!(f, "{method} requests"),
            (None, None) => f.write_str("a route"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Handler {
    Named(Segments),
    Closure {
        /// The function whose call is all that it does.
        forwards_to: Option<Segments>,
    },
    /// What a function returns.
    Made,
}

pub(super) fn read(
    function: &Function<'_>,
    invocations: &Invocations,
    file: &SourceFile,
    scope: &Scope,
) -> Routing {
    let mut reader = Reader {
        invocations,
        file,
        scope,
        found: Routing::default(),
        variables: Vec::new(),
        mount: None,
    };
    reader.visit_signature(function.signature);
    reader.visit_block(function.body);
    reader.found
}

struct Reader<'a> {
    invocations: &'a Invocations,
    file: &'a SourceFile,
    scope: &'a Scope,
    found: Routing,
    /// Each variable in scope, with its value if that can be a handler.
    variables: Vec<(Ident, Option<Expr>)>,
    /// The `route` that the code is an argument of.
    mount: Option<Address>,
}

impl Reader<'_> {
    /// The function, closure or call that `argument` comes to.
    fn value<'e>(&'e self, argument: &'e Expr) -> Option<&'e Expr> {
        match argument {
            Expr::Reference(borrow) => self.value(&borrow.expr),
            Expr::Block(inner) => self.value(tail(&inner.block)?),
            Expr::MethodCall(call)
                if ["clone", "layer", "with_state"]
                    .iter()
                    .any(|name| call.method == name) =>
            {
                self.value(&call.receiver)
            }
            Expr::Path(written) => {
                let variable = self
                    .variables
                    .iter()
                    .rfind(|(name, _)| written.path.is_ident(name));
                variable.map_or(Some(argument), |(_, value)| value.as_ref())
            }
            Expr::Closure(_) | Expr::Call(_) => Some(argument),
            _ => None,
        }
    }

    fn route(&mut self, argument: &Expr, taker: Taker, address: Address) {
        let Some(value) = self.value(argument) else {
            return;
        };
        let handler = match value {
            Expr::Path(function) => Handler::Named(segments(&function.path)),
            Expr::Closure(closure) => Handler::Closure {
                forwards_to: forwarded(&closure.body),
            },
            _ => Handler::Made,
        };
        let route = Route {
            location: self.file.at(argument.span()),
            taker,
            address,
            invocations: self.invocations.within(value.span()),
            handler,
            work: Mentions::of(|mentions| mentions.visit_expr(value)),
            is_under_rule: self.scope.is_under_rule(),
        };
        self.found.routes.push(route);
    }

    /// Comes to a call of `name`, which takes a handler if it is a router's.
    fn verb(
        &mut self,
        name: &str,
        arguments: &Punctuated<Expr, Token![,]>,
        taker: Taker,
        mount: Option<Address>,
    ) {
        let described = name.strip_suffix("_with");
        let verb = described.or(name.strip_prefix("typed_")).unwrap_or(name);
        let method = METHODS.contains(&verb).then(|| verb.to_uppercase());
        let handler = arguments.iter().rev().nth(described.is_some().into());
        if let Some(handler) = handler.filter(|_| method.is_some() || ANY_METHOD.contains(&verb)) {
            let (taker, mut address) =
                mount.map_or((taker, Address::default()), |at| (Taker::Router, at));
            address.method = method.or(address.method);
            self.route(handler, taker, address);
        }
    }

    fn wrapper(&mut self, argument: Option<&Expr>) {
        if let Some(Expr::Path(function)) = argument.and_then(|argument| self.value(argument)) {
            self.found.middleware.push(segments(&function.path));
        }
    }

    /// What a chain of calls says of its address, if it begins as a router's does.
    fn begun(&self, call: &ExprMethodCall) -> Option<Address> {
        match &*call.receiver {
            Expr::MethodCall(earlier) => self.begun(earlier),
            Expr::Call(first) if let Expr::Path(function) = &*first.func => {
                let name = segments(&function.path).pop()?;
                if name == "resource" {
                    return Some(at(first.args.first()?));
                }
                // actix-web's `web::get()`.
                (first.args.is_empty() && METHODS.contains(&&*name)).then(|| Address {
                    method: Some(name.to_uppercase()),
                    ..self.mount.clone().unwrap_or_default()
                })
            }
            _ => None,
        }
    }
}

fn at(path: &Expr) -> Address {
    let path = match path {
        Expr::Lit(literal) if let Lit::Str(path) = &literal.lit => Some(path.value()),
        _ => None,
    };
    Address { method: None, path }
}

fn tail(block: &syn::Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(last, None) => Some(last),
        _ => None,
    }
}

fn forwarded(body: &Expr) -> Option<Segments> {
    let only = |block: &syn::Block| forwarded(tail(block).filter(|_| block.stmts.len() == 1)?);
    match body {
        Expr::Async(inner) => only(&inner.block),
        Expr::Block(inner) => only(&inner.block),
        Expr::Await(inner) => forwarded(&inner.base),
        Expr::Call(call) if let Expr::Path(function) = &*call.func => {
            Some(segments(&function.path))
        }
        _ => None,
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        self.variables.push((binding.ident.clone(), None));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let outer = self.variables.len();
        visit::visit_block(self, block);
        self.variables.truncate(outer);
    }

    fn visit_local(&mut self, local: &Local) {
        local
            .init
            .iter()
            .for_each(|init| self.visit_local_init(init));
        let value = (local.init.as_ref())
            .and_then(|init| self.value(&init.expr))
            .cloned();
        self.visit_pat(&local.pat);
        if let Pat::Ident(binding) = &local.pat {
            self.variables.push((binding.ident.clone(), value));
        }
    }

    fn visit_expr_closure(&mut self, closure: &ExprClosure) {
        let (mount, outer) = (self.mount.take(), self.variables.len());
        visit::visit_expr_closure(self, closure);
        self.mount = mount;
        self.variables.truncate(outer);
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        if let Expr::Path(function) = &*call.func {
            let path = segments(&function.path);
            match &*Vec::from_iter(path.iter().map(String::as_str)) {
                [.., "HandleErrorLayer", "new"] => self.wrapper(call.args.last()),
                [.., name] if WRAPPERS.contains(name) => self.wrapper(call.args.last()),
                [.., name] if !path.iter().any(|word| word.starts_with(char::is_uppercase)) => {
                    self.verb(name, &call.args, Taker::Function, self.mount.clone());
                }
                _ => {}
            }
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        self.visit_expr(&call.receiver);
        let (name, outer) = (unraw(&call.method), self.mount.clone());
        match (name.as_str(), &*Vec::from_iter(&call.args)) {
            (name, [path, _, ..]) if MOUNTS.contains(&name) => self.mount = Some(at(path)),
            ("route" | "default_service", [_]) => {
                self.mount = self.begun(call).or(Some(Address::default()))
            }
            ("fallback" | "method_not_allowed_fallback", [handler])
            | ("service", [handler @ Expr::Path(_)]) => {
                self.route(handler, Taker::Router, Address::default())
            }
            (name, [.., wrapper]) if WRAPPERS.contains(&name) => self.wrapper(Some(wrapper)),
            // An iterator's.
            ("any", _) if self.mount.is_none() => {}
            (name, [_, ..]) => self.verb(
                name,
                &call.args,
                Taker::Method,
                self.begun(call).or(outer.clone()),
            ),
            _ => {}
        }
        call.args
            .iter()
            .for_each(|argument| self.visit_expr(argument));
        self.mount = outer;
    }

    fn visit_macro(&mut self, call: &Macro) {
        let is_list = segments(&call.path)
            .pop()
            .is_some_and(|name| name == "routes");
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        for argument in arguments.iter().flatten() {
            if is_list && matches!(argument, Expr::Path(_)) {
                self.route(argument, Taker::Router, Address::default());
            }
            self.visit_expr(argument);
        }
    }
}
