//! Follows the calls that build a router.

use secure_syntax::{is_among, unraw};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{
    Block, Expr, ExprCall, ExprClosure, ExprMethodCall, Item, Local, Macro, Pat, PatIdent, Stmt,
    Token,
};

use super::chains::{at, beginning, prefix_of, salvo_path};
use super::fixed::is_fixed;
use super::route::{Address, Handler, METHODS, Route, Routing, Taker};
use super::words::{LAYERS, MOUNTS, THROUGH, WRAPPERS, is_verb, verb_in};
use crate::source::invocations::{Invocations, extractors};
use crate::source::known::Site;
use crate::source::mentions::Mentions;
use crate::source::paths::{Segments, segments, values_in};
use crate::source::scope::Function;
use crate::source::variables::{Scoped, Variables};

pub(in crate::source) fn read(
    function: &Function<'_>,
    invocations: &Invocations,
    site: Site<'_>,
) -> Routing {
    let mut reader = Reader {
        invocations,
        site,
        found: Routing::default(),
        prefix: String::new(),
        variables: Variables::default(),
        mount: None,
    };
    reader.visit_signature(function.signature);
    reader.visit_block(function.body);
    reader.found
}

struct Reader<'a> {
    invocations: &'a Invocations,
    site: Site<'a>,
    found: Routing,
    /// That of each `nest` and `scope` that the code is an argument of.
    prefix: String,
    /// Each variable in scope, with its value if that can be a handler.
    variables: Variables<Option<Expr>>,
    /// The `route` that the code is an argument of.
    mount: Option<Address>,
}

impl Reader<'_> {
    /// The function, closure or call that `argument` comes to.
    fn value<'e>(&'e self, argument: &'e Expr) -> Option<&'e Expr> {
        match argument {
            Expr::Reference(borrow) => self.value(&borrow.expr),
            Expr::Block(inner) => self.value(tail(&inner.block)?),
            Expr::MethodCall(call) if is_among(&unraw(&call.method), THROUGH) => {
                self.value(&call.receiver)
            }
            Expr::Path(written) => {
                let name = written.path.get_ident().map(unraw);
                let variable = name.and_then(|name| self.variables.get(&name));
                variable.map_or(Some(argument), Option::as_ref)
            }
            Expr::Call(call) if self.function(call).iter().any(|it| it == "Handler") => {
                self.value(call.args.first()?)
            }
            Expr::Call(call) if self.makes_endpoint(call) => self.value(call.args.first()?),
            Expr::Closure(_) | Expr::Call(_) => Some(argument),
            _ => None,
        }
    }

    /// The path of the function that is called, as it was before any `use .. as`.
    fn function(&self, call: &ExprCall) -> Segments {
        match &*call.func {
            Expr::Path(it) if let Some(name) = it.path.get_ident() => {
                vec![self.site.original(unraw(name))]
            }
            Expr::Path(it) => segments(&it.path),
            _ => Vec::new(),
        }
    }

    /// poem's `make` and `make_sync`.
    fn makes_endpoint(&self, call: &ExprCall) -> bool {
        let is_maker = |name: String| is_among(&name, "make make_sync");
        self.site.uses("poem") && self.function(call).pop().is_some_and(is_maker)
    }

    fn route(&mut self, argument: &Expr, taker: Taker, address: Address) {
        let Some(value) = self.value(argument) else {
            return;
        };
        let mut invocations = self.invocations.within(value.span());
        if let Expr::Closure(closure) = value {
            for input in &closure.inputs {
                if let Pat::Type(typed) = input {
                    invocations.extend(extractors(&typed.ty));
                }
            }
        }
        let handler = match value {
            Expr::Path(function) => Handler::Named(segments(&function.path)),
            Expr::Closure(closure) => Handler::Closure {
                forwards_to: forwarded(&closure.body).unwrap_or_default(),
                is_fixed: is_fixed(closure, self.site),
            },
            // As in `fallback(get(page))`, which has its own route.
            Expr::Call(call) if is_verb(&self.function(call)) => return,
            _ => Handler::Made,
        };
        let route = Route {
            location: self.site.file.at(argument.span()),
            taker,
            address: address.under(&self.prefix),
            prefix: self.prefix.clone(),
            invocations,
            handler,
            work: Mentions::of(|mentions| mentions.visit_expr(value)),
            is_under_rule: self.site.scope.is_under_rule(),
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
        let handler = arguments.iter().rev().nth(name.ends_with("_with").into());
        if let Some((handler, verb)) = handler.zip(verb_in(name)) {
            let method = METHODS.contains(&verb).then(|| verb.to_uppercase());
            let (taker, mut address) =
                mount.map_or((taker, Address::default()), |at| (Taker::Router, at));
            address.method = method.or(address.method);
            self.route(handler, taker, address);
        }
    }

    fn wrappers(&mut self, arguments: &Punctuated<Expr, Token![,]>) {
        for argument in arguments {
            match self.value(argument) {
                Some(Expr::Path(function)) => self.found.middleware.push(segments(&function.path)),
                Some(Expr::Closure(it)) => {
                    self.found.around.extend(self.invocations.within(it.span()))
                }
                _ => {}
            }
        }
    }

    /// What a chain of calls says of its address, if it begins as a router's does.
    fn begun(&self, call: &ExprMethodCall) -> Option<Address> {
        let (name, first) = beginning(call)?;
        if name == "resource" {
            return Some(at(first.args.first()?));
        }
        // actix-web's `web::get()`.
        (first.args.is_empty() && METHODS.contains(&&*name)).then(|| Address {
            method: Some(name.to_uppercase()),
            ..self.mount.clone().unwrap_or_default()
        })
    }
}

fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(last, None) => Some(last),
        _ => None,
    }
}

fn forwarded(body: &Expr) -> Option<Segments> {
    let only = |block: &Block| forwarded(tail(block).filter(|_| block.stmts.len() == 1)?);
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

impl Scoped<'_> for Reader<'_> {
    type Known = Option<Expr>;

    fn variables(&mut self) -> &mut Variables<Self::Known> {
        &mut self.variables
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        self.variables.bind(unraw(&binding.ident), None);
    }

    fn visit_block(&mut self, block: &Block) {
        self.walk_block(block);
    }

    fn visit_expr(&mut self, expression: &Expr) {
        self.walk_expr(expression);
    }

    fn visit_local(&mut self, local: &Local) {
        local.init.iter().for_each(|it| self.visit_local_init(it));
        let value = (local.init.as_ref())
            .and_then(|init| self.value(&init.expr))
            .cloned();
        self.visit_pat(&local.pat);
        if let Pat::Ident(binding) = &local.pat {
            self.variables.bind(unraw(&binding.ident), value);
        }
    }

    fn visit_expr_closure(&mut self, closure: &ExprClosure) {
        let mount = self.mount.take();
        visit::visit_expr_closure(self, closure);
        self.mount = mount;
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        match &*self.function(call) {
            [.., owner, _] if is_among(owner, "HandleErrorLayer InterceptorLayer") => {
                self.wrappers(&call.args)
            }
            [.., name] if is_among(name, WRAPPERS) => self.wrappers(&call.args),
            path @ [.., name] if is_verb(path) => {
                self.verb(name, &call.args, Taker::Function, self.mount.clone())
            }
            _ => {}
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        self.visit_expr(&call.receiver);
        let (name, outer) = (unraw(&call.method), self.mount.clone());
        let length = self.prefix.len();
        self.prefix
            .extend(prefix_of(call).and_then(|path| at(path).path));
        let is_salvo = self.site.uses("salvo");
        let salvos = is_salvo.then(|| salvo_path(&call.receiver)).flatten();
        self.prefix.extend(salvos.clone());
        match (name.as_str(), &*Vec::from_iter(&call.args)) {
            (name, [handler]) if salvos.is_some() && verb_in(name).is_some() => {
                let method = METHODS.contains(&name).then(|| name.to_uppercase());
                let path = Some(if self.prefix.is_empty() { "/" } else { "" }.to_owned());
                self.route(handler, Taker::Method, Address { method, path })
            }
            // poem mounts an endpoint as it is.
            ("at" | "nest", [path, endpoint])
                if self.site.uses("poem")
                    && matches!(self.value(endpoint), Some(Expr::Path(_) | Expr::Closure(_))) =>
            {
                let address = (name == "at").then(|| at(path));
                self.route(endpoint, Taker::Router, address.unwrap_or_default())
            }
            ("into_make_service" | "into_service", []) | ("with_state", [_]) => {
                self.route(&call.receiver, Taker::Method, Address::default())
            }
            (name, [path, _, ..]) if is_among(name, MOUNTS) => self.mount = Some(at(path)),
            ("route" | "default_service", [_]) => {
                self.mount = self.begun(call).or(Some(Address::default()))
            }
            ("fallback" | "method_not_allowed_fallback", [handler])
            | ("service", [handler @ Expr::Path(_)]) => {
                self.route(handler, Taker::Router, Address::default())
            }
            (name, _) if is_among(name, WRAPPERS) => self.wrappers(&call.args),
            (name, [layer]) if is_among(name, LAYERS) => {
                (self.found.around).extend(self.invocations.within(layer.span()))
            }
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
        call.args.iter().for_each(|it| self.visit_expr(it));
        self.mount = outer;
        self.prefix.truncate(length);
    }

    fn visit_macro(&mut self, call: &Macro) {
        let is_list = segments(&call.path).ends_with(&["routes".to_owned()]);
        for argument in values_in(call) {
            if is_list && matches!(argument, Expr::Path(_)) {
                self.route(&argument, Taker::Router, Address::default());
            }
            self.visit_expr(&argument);
        }
    }
}
