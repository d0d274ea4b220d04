//! What in a body looks like a call of a named rule, and how surely its denial ends the function.

use secure_syntax::{is_among, is_box_pin, unraw};
use serde::{Deserialize, Serialize};
use syn::visit::{self, Visit};
use syn::{Attribute, BinOp, Block, Expr, ExprPath, Item, Macro, Stmt};

use super::paths::{Segments, paths_among, segments};

/// Methods that keep the `Err` of their receiver an `Err`.
const KEEPERS: &str = "and and_then context inspect inspect_err map map_err with_context";

/// How a function relies on a named rule. The names are part of the report's JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Way {
    #[default]
    Condition,
    Require,
    Permit,
    /// It takes a `Permitted`.
    Permitted,
}

/// When a denial ends the function, from the least that can be said to the most. These are in the JSON too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stops {
    /// The body does something else with the result, or asks in a closure, in a macro or under a `cfg`.
    Perhaps,
    /// It is returned, in a branch or a loop.
    Sometimes,
    #[default]
    Always,
}

#[derive(Clone, Debug)]
pub(crate) struct Ask {
    /// As it is written, until it is looked up.
    pub rule: Segments,
    pub way: Way,
    pub stops: Stops,
}

/// Those of `body`, less the `discarded`, which refuse nobody.
pub(super) fn asks(body: &Block, discarded: &[&ExprPath]) -> Vec<Ask> {
    let mut search = Search {
        discarded,
        returned: Vec::new(),
        around: Stops::Always,
        found: Vec::new(),
    };
    search.returns_last_of(body);
    search.visit_block(body);
    search.found
}

struct Search<'a> {
    discarded: &'a [&'a ExprPath],
    /// The expressions whose `Err` leaves the function, closure or async block that they are in.
    returned: Vec<&'a Expr>,
    around: Stops,
    found: Vec<Ask>,
}

impl<'a> Search<'a> {
    fn add(&mut self, mut rule: Segments, stops: Stops) {
        let (way, stops) = match rule.pop().as_deref() {
            Some("condition") => (Way::Condition, Stops::Always),
            Some("require" | "require_in") => (Way::Require, stops),
            Some("permit" | "permit_in") => (Way::Permit, stops),
            _ => return,
        };
        self.found
            .extend((!rule.is_empty()).then_some(Ask { rule, way, stops }));
    }

    fn is_returned(&self, value: &Expr) -> bool {
        self.returned.iter().any(|it| std::ptr::eq(*it, value))
    }

    fn returns(&mut self, value: &'a Expr) {
        self.returned.push(value);
        match value {
            Expr::Paren(inner) => self.returns(&inner.expr),
            Expr::Await(awaited) => self.returns(&awaited.base),
            Expr::Block(inner) => self.returns_last_of(&inner.block),
            Expr::Async(inner) => self.returns_last_of(&inner.block),
            Expr::If(branches) => {
                self.returns_last_of(&branches.then_branch);
                branches
                    .else_branch
                    .iter()
                    .for_each(|(_, other)| self.returns(other));
            }
            Expr::Match(choice) => choice.arms.iter().for_each(|arm| self.returns(&arm.body)),
            Expr::MethodCall(call) if is_among(&unraw(&call.method), KEEPERS) => {
                self.returns(&call.receiver)
            }
            Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => {
                self.returned.push(&call.func);
                if is_box_pin(&call.func) {
                    call.args.iter().for_each(|future| self.returns(future));
                }
            }
            _ => {}
        }
    }

    fn returns_last_of(&mut self, block: &'a Block) {
        if let Some(Stmt::Expr(last, None)) = block.stmts.last() {
            self.returns(last);
        }
    }

    fn within(&mut self, stops: Stops, visit: impl FnOnce(&mut Self)) {
        let outer = self.around;
        self.around = outer.min(stops);
        visit(self);
        self.around = outer;
    }
}

impl<'a> Visit<'a> for Search<'a> {
    fn visit_item(&mut self, _: &'a Item) {}

    /// A macro's own syntax is not known, so each path in it counts.
    fn visit_macro(&mut self, call: &'a Macro) {
        for (path, ..) in paths_among(call.tokens.clone()) {
            self.add(path, Stops::Perhaps);
        }
    }

    /// An attribute is visited before what it stands on, and holds to the end of its statement.
    fn visit_attribute(&mut self, attribute: &'a Attribute) {
        if attribute.path().is_ident("cfg") {
            self.around = Stops::Perhaps;
        }
    }

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        self.within(Stops::Always, |it| visit::visit_stmt(it, statement));
    }

    fn visit_expr(&mut self, value: &'a Expr) {
        let inside = match value {
            Expr::Path(path) => {
                let stops = if self.is_returned(value) {
                    self.around
                } else {
                    Stops::Perhaps
                };
                if !self.discarded.iter().any(|it| std::ptr::eq(*it, path)) {
                    self.add(segments(&path.path), stops);
                }
                return;
            }
            Expr::Try(tried) => {
                self.returns(&tried.expr);
                Stops::Always
            }
            Expr::Return(returned) => {
                returned.expr.iter().for_each(|value| self.returns(value));
                Stops::Always
            }
            Expr::MethodCall(call) if is_among(&unraw(&call.method), "expect unwrap") => {
                self.returns(&call.receiver);
                Stops::Always
            }
            Expr::Async(_) if self.is_returned(value) => Stops::Always,
            Expr::Async(_) | Expr::Closure(_) => Stops::Perhaps,
            Expr::If(_) | Expr::Match(_) | Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => {
                Stops::Sometimes
            }
            Expr::Binary(it) if matches!(it.op, BinOp::And(_) | BinOp::Or(_)) => Stops::Sometimes,
            _ => Stops::Always,
        };
        match inside {
            Stops::Always => visit::visit_expr(self, value),
            _ => self.within(inside, |it| visit::visit_expr(it, value)),
        }
    }
}
