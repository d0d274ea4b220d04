//! The work that is still to do in what a function or a closure returns: futures, lazy iterators and closures.

use secure_syntax::{is_among, unraw};
use syn::spanned::Spanned;
use syn::token::Paren;
use syn::visit::Visit;
use syn::{Block, Expr, ExprCall, ExprMethodCall, Pat, Stmt};

use super::invocations::{Invocation, Invocations, Target};
use super::mentions::Mentions;
use super::paths::segments;

/// Functions of the standard library, tokio and futures, whose result holds their arguments.
const HOLDERS: &str = "Ok Some from_fn iter join join_all once_with pin repeat_with select \
    successors timeout try_join try_join_all unfold";

/// Methods that an `Option` or a `Result` has too, where they run their argument at once.
const AMBIGUOUS: &str = "and_then filter inspect map then";

/// Methods of iterators and streams that run their argument later, or have none to run.
const LAZY: &str = "buffer_unordered buffered chain enumerate filter_map flat_map map_ok \
    map_while peekable rev scan skip skip_while step_by take_while";

/// Methods that give what they are called on, or something around it.
const THROUGH: &str = "boxed boxed_local cloned copied expect flatten fuse in_current_span \
    instrument into_iter map_err take unwrap zip";

/// Methods that make an iterator, and the types of one.
const SOURCES: &str = "IntoIter Iter Iterator Range Stream bytes chars chunks drain into_iter \
    into_keys into_values iter iter_mut keys lines split values values_mut windows";

#[derive(Debug, Default)]
pub(crate) struct Unfinished {
    /// What surely runs later.
    pub later: Mentions,
    /// The calls whose results are returned as they are. Their signatures and bodies tell the rest.
    pub calls: Vec<Invocation>,
}

impl Unfinished {
    /// In what `work`, a closure, an `async` block or a function's path, returns. `invocations` are those around it.
    pub(super) fn after(work: &Expr, invocations: &Invocations) -> Self {
        let mut search = Search::new(invocations);
        search.result_of(work);
        search.found
    }

    pub(super) fn of_body(body: &Block, invocations: &Invocations) -> Self {
        let mut search = Search::new(invocations);
        search.block(body);
        search.found
    }
}

struct Search<'a> {
    invocations: &'a Invocations,
    /// The value of each variable in scope, the innermost last.
    variables: Vec<(String, &'a Expr)>,
    found: Unfinished,
}

impl<'a> Search<'a> {
    fn new(invocations: &'a Invocations) -> Self {
        Self {
            invocations,
            variables: Vec::new(),
            found: Unfinished::default(),
        }
    }

    fn block(&mut self, block: &'a Block) {
        let outer = self.variables.len();
        for statement in &block.stmts {
            if let Stmt::Local(local) = statement
                && let Some((name, init)) = name_of(&local.pat).zip(local.init.as_ref())
            {
                self.variables.push((name, &init.expr));
            }
        }
        if let Some(Stmt::Expr(last, None) | Stmt::Expr(last @ Expr::Return(_), _)) =
            block.stmts.last()
        {
            self.value(last);
        }
        self.variables.truncate(outer);
    }

    fn value(&mut self, value: &'a Expr) {
        match value {
            Expr::Async(_) | Expr::Closure(_) => self.found.later.visit_expr(value),
            Expr::Block(inner) => self.block(&inner.block),
            Expr::Cast(inner) => self.value(&inner.expr),
            Expr::Paren(inner) => self.value(&inner.expr),
            Expr::Try(inner) => self.value(&inner.expr),
            Expr::Return(inner) => inner.expr.iter().for_each(|it| self.value(it)),
            Expr::Array(all) => all.elems.iter().for_each(|it| self.value(it)),
            Expr::Tuple(all) => all.elems.iter().for_each(|it| self.value(it)),
            Expr::Struct(all) => all.fields.iter().for_each(|it| self.value(&it.expr)),
            Expr::Match(choice) => choice.arms.iter().for_each(|it| self.value(&it.body)),
            Expr::If(choice) => {
                self.block(&choice.then_branch);
                choice.else_branch.iter().for_each(|(_, it)| self.value(it));
            }
            Expr::Path(written) => {
                let mut variables = self.variables.iter();
                if let Some(at) = variables.rposition(|(name, _)| written.path.is_ident(name)) {
                    // Its value can name only the variables before it.
                    let later = self.variables.split_off(at);
                    self.value(later[0].1);
                    self.variables.extend(later);
                }
            }
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method(call),
            _ => {}
        }
    }

    fn result_of(&mut self, work: &'a Expr) {
        match work {
            Expr::Closure(closure) if closure.asyncness.is_none() => self.value(&closure.body),
            Expr::Closure(_) => self.value(work),
            Expr::Async(future) => self.block(&future.block),
            Expr::Path(it) => (self.found.calls)
                .push(Invocation::new(it.span(), Target::Path(segments(&it.path)))),
            _ => {}
        }
    }

    fn call(&mut self, call: &'a ExprCall) {
        let Expr::Path(function) = &*call.func else {
            return;
        };
        match &*segments(&function.path) {
            [.., pointer, name] if name == "new" && is_among(pointer, "Arc Box Rc") => {}
            [.., name] if is_among(name, HOLDERS) => {}
            _ => return self.found.calls.extend(self.at(&call.paren_token)),
        }
        call.args.iter().for_each(|argument| self.value(argument));
    }

    fn method(&mut self, call: &'a ExprMethodCall) {
        let name = unraw(&call.method);
        if self.is_lazy(call) {
            for argument in call.args.iter().filter(|it| !is_propagated(it)) {
                self.found.later.visit_expr(argument);
            }
            self.value(&call.receiver);
        } else if is_among(&name, THROUGH) {
            self.value(&call.receiver);
        } else {
            // What is collected, or mapped at once, may be futures.
            let last = match &*call.receiver {
                Expr::MethodCall(earlier) if name == "collect" => earlier,
                _ => call,
            };
            (last.args.iter().filter(|_| last.method == "map")).for_each(|it| self.result_of(it));
            self.found.calls.extend(self.at(&call.paren_token));
        }
    }

    fn is_lazy(&self, call: &ExprMethodCall) -> bool {
        let name = unraw(&call.method);
        is_among(&name, LAZY) || (is_among(&name, AMBIGUOUS) && self.is_on_iterator(call))
    }

    fn is_on_iterator(&self, call: &ExprMethodCall) -> bool {
        let is_source = |hint: &String| is_among(hint, SOURCES) || is_among(hint, LAZY);
        match &*call.receiver {
            Expr::Paren(inner) if matches!(*inner.expr, Expr::Range(_)) => true,
            Expr::MethodCall(earlier) if !is_source(&unraw(&earlier.method)) => {
                let keeps_it = |list| is_among(&unraw(&earlier.method), list);
                (keeps_it(AMBIGUOUS) || keeps_it(THROUGH)) && self.is_on_iterator(earlier)
            }
            _ => self.at(&call.paren_token).iter().any(|it| {
                matches!(&it.target, Target::Method(.., hints) if hints.iter().flatten().any(is_source))
            }),
        }
    }

    /// The call that has these brackets.
    fn at(&self, brackets: &Paren) -> Vec<Invocation> {
        self.invocations.within(brackets.span.open())
    }
}

fn name_of(pattern: &Pat) -> Option<String> {
    match pattern {
        Pat::Ident(binding) => Some(unraw(&binding.ident)),
        Pat::Type(typed) => name_of(&typed.pat),
        _ => None,
    }
}

/// Whether `value` is a call that binds its argument to the current context.
pub(super) fn is_propagated(value: &Expr) -> bool {
    matches!(value, Expr::Call(call) if matches!(&*call.func, Expr::Path(function)
        if segments(&function.path).pop().is_some_and(|name| name.starts_with("propagate"))))
}
