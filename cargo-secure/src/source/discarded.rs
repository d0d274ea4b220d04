//! The calls in a body whose result nothing looks at.

use secure_syntax::{is_among, unraw};
use syn::visit::{self, Visit};
use syn::{Block, Expr, ExprCall, ExprPath, Item, Pat, Stmt};

use super::mentions::Mentions;

/// Methods of a `Result` that go on after an `Err`, and run nothing that needs an `Ok`.
const HEEDLESS: &str = "as_ref collect context err inspect_err is_err is_ok map_err ok transpose \
    unwrap_or unwrap_or_default with_context";

/// Methods whose result holds that of their argument.
const RELAYS: &str = "and_then map try_for_each";

/// The functions of a named rule that answer yes or no.
pub(crate) const ASKING: [&str; 3] = ["allows", "allows_in", "allows_each_in"];

/// The function of each. `mentions` are those of the whole `body`.
pub(super) fn discarded<'a>(body: &'a Block, mentions: &Mentions) -> Vec<&'a ExprPath> {
    let mut search = Search {
        mentions,
        found: Vec::new(),
    };
    search.visit_block(body);
    search.found
}

fn is_asking(function: &ExprPath) -> bool {
    (function.path.segments.last()).is_some_and(|it| ASKING.iter().any(|way| it.ident == way))
}

/// The `allows_in`, or the like, whose `Result` this is.
fn question(value: &Expr) -> Option<&ExprPath> {
    match value {
        Expr::Await(awaited) => question(&awaited.base),
        Expr::MethodCall(call) if is_among(&unraw(&call.method), HEEDLESS) => {
            question(&call.receiver)
        }
        Expr::Call(call) if let Expr::Path(function) = &*call.func => {
            Some(function).filter(|it| is_asking(it))
        }
        _ => None,
    }
}

struct Search<'a, 'm> {
    mentions: &'m Mentions,
    found: Vec<&'a ExprPath>,
}

impl<'a> Search<'a, '_> {
    fn discard(&mut self, value: &'a Expr) {
        match value {
            Expr::Paren(inner) => self.discard(&inner.expr),
            Expr::Await(awaited) => self.discard(&awaited.base),
            // Past its error, a question still has an answer.
            Expr::Try(tried) => self.found.extend(question(&tried.expr)),
            Expr::MethodCall(call) if is_among(&unraw(&call.method), "expect unwrap") => {
                self.found.extend(question(&call.receiver));
            }
            Expr::Assign(assign) if matches!(*assign.left, Expr::Infer(_)) => {
                self.discard(&assign.right)
            }
            Expr::MethodCall(call) if is_among(&unraw(&call.method), HEEDLESS) => {
                self.discard(&call.receiver);
            }
            Expr::MethodCall(call) if is_among(&unraw(&call.method), RELAYS) => {
                match call.args.first() {
                    Some(Expr::Path(function)) if !is_asking(function) => self.found.push(function),
                    Some(Expr::Closure(closure)) => self.discard(&closure.body),
                    _ => {}
                }
            }
            Expr::Block(inner) if let Some(Stmt::Expr(last, None)) = inner.block.stmts.last() => {
                self.discard(last)
            }
            // rustc warns of a plain `allows`, unless the program says that it means to drop it.
            Expr::Call(call) if let Expr::Path(function) = &*call.func => {
                self.found
                    .extend(Some(function).filter(|it| !is_asking(it)));
            }
            _ => {}
        }
    }

    fn is_unread(&self, pattern: &Pat) -> bool {
        match pattern {
            Pat::Wild(_) => true,
            // Without the `_`, rustc warns. With it, a macro may read the name where we do not see.
            Pat::Ident(binding) => {
                let name = unraw(&binding.ident);
                name.starts_with('_') && !self.mentions.has(&name)
            }
            Pat::Type(typed) => self.is_unread(&typed.pat),
            _ => false,
        }
    }
}

impl<'a> Visit<'a> for Search<'a, '_> {
    fn visit_item(&mut self, _: &'a Item) {}

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::Expr(value, Some(_)) => self.discard(value),
            Stmt::Local(local) if self.is_unread(&local.pat) => {
                local.init.iter().for_each(|init| self.discard(&init.expr));
            }
            _ => {}
        }
        visit::visit_stmt(self, statement);
    }

    fn visit_expr_call(&mut self, call: &'a ExprCall) {
        if matches!(&*call.func, Expr::Path(it) if it.path.segments.last().is_some_and(|it| it.ident == "drop"))
        {
            call.args.iter().for_each(|value| self.discard(value));
        }
        visit::visit_expr_call(self, call);
    }
}
