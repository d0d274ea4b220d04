//! What a chain of calls says of the path that it serves.

use secure_syntax::{is_among, segments, unraw};
use syn::{Expr, ExprCall, ExprMethodCall, Lit};

use super::route::Address;

/// The call of a function that a chain of methods begins with, and that function's name.
pub(super) fn beginning(mut call: &ExprMethodCall) -> Option<(String, &ExprCall)> {
    loop {
        match &*call.receiver {
            Expr::MethodCall(earlier) => call = earlier,
            Expr::Call(first) if let Expr::Path(function) = &*first.func => {
                return Some((segments(&function.path).pop()?, first));
            }
            _ => return None,
        }
    }
}

/// The path under which the routes in the call's arguments are served.
pub(super) fn prefix_of(call: &ExprMethodCall) -> Option<&Expr> {
    if call.method == "nest" {
        return call.args.first();
    }
    let (name, first) = beginning(call)?;
    first.args.first().filter(|_| name == "scope")
}

/// The path that a chain of calls gives to one of salvo's routers, if it makes one.
pub(super) fn salvo_path(chain: &Expr) -> Option<String> {
    let (before, name, arguments) = match chain {
        Expr::MethodCall(call) => (salvo_path(&call.receiver)?, unraw(&call.method), &call.args),
        Expr::Call(call)
            if let Expr::Path(function) = &*call.func
                && let [.., owner, name] = &*segments(&function.path)
                && owner == "Router" =>
        {
            (String::new(), name.clone(), &call.args)
        }
        _ => return None,
    };
    match arguments.first().and_then(|it| at(it).path) {
        Some(path) if is_among(&name, "path with_path") => {
            Some(format!("{before}/{}", path.trim_matches('/')))
        }
        _ => Some(before),
    }
}

pub(super) fn at(path: &Expr) -> Address {
    let path = match path {
        Expr::Lit(literal) if let Lit::Str(path) = &literal.lit => Some(path.value()),
        _ => None,
    };
    Address { method: None, path }
}
