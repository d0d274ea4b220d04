//! `may_call!`: whether a caller has any prospect of passing, before there are arguments.

use secure_core::__private::{Expr, Operand};

use super::operands::property;
use crate::SecurityContext;
use crate::registry::{Compiled, REGISTRY, Site, Term};

/// Named rules inside named rules are followed this far.
const MAX_DEPTH: usize = 16;

/// `function` is the type name of a function item.
#[must_use = "this refuses nothing by itself"]
pub fn may_call(function: &str) -> bool {
    let sites = REGISTRY.functions().get(function);
    if sites.is_empty() {
        tracing::error!(target: "secure::verify", function, "`may_call!` asks about a function that has no #[secured]");
    }
    let context = SecurityContext::current();
    sites
        .iter()
        .filter_map(|site| site.resolved())
        .any(|resolved| {
            let may_pass = |context: &SecurityContext| {
                resolved
                    .gate
                    .iter()
                    .all(|plan| plan.evaluate(context).is(true))
                    && (resolved.compiled.iter())
                        .all(|rule| Prospect { context, depth: 0 }.may_be(rule, true))
            };
            resolved.is_open || (resolved.is_usable && context.as_ref().is_some_and(may_pass))
        })
}

#[derive(Clone, Copy)]
struct Prospect<'a> {
    context: &'a SecurityContext,
    depth: usize,
}

impl Prospect<'_> {
    /// Whether some call can make the rule come out as `wanted`. In doubt, yes.
    fn may_be(self, compiled: &Compiled, wanted: bool) -> bool {
        let terms = compiled.rule.compiled_terms();
        compiled.rule.may_come_out(wanted, &|term, wanted| {
            let Some(index) = terms.iter().position(|known| std::ptr::eq(*known, term)) else {
                return term.evaluate_term(self.context.caller()) == Some(wanted);
            };
            match compiled.terms.get(index) {
                Some(Term::Exact(outcome)) => outcome(self.context).is(wanted),
                Some(Term::OfPrincipal(is_there)) if !is_there(self.context) => {
                    term.without_principal() == Some(wanted)
                }
                _ => match compiled.named.get(index) {
                    Some(Some(rule)) => self.may_answer(REGISTRY.named_rule(*rule), wanted),
                    _ => self.has_properties(term),
                },
            }
        })
    }

    fn may_answer(self, named: &Site, wanted: bool) -> bool {
        let inner = Self {
            depth: self.depth + 1,
            ..self
        };
        let rule = named
            .resolved()
            .and_then(|resolved| resolved.compiled.first());
        inner.depth > MAX_DEPTH || rule.is_none_or(|rule| inner.may_be(rule, wanted))
    }

    fn has_properties(self, term: &Expr) -> bool {
        match term {
            Expr::Compare(Operand::Caller(field), ..)
            | Expr::Compare(.., Operand::Caller(field))
            | Expr::In(Operand::Caller(field), _) => property(*field, self.context).is_some(),
            _ => true,
        }
    }
}
