//! `may_call!`: whether a caller has any prospect of passing, before there are arguments.

use secure_core::__private::{Collections, Input, Operand, Term};
use secure_core::Stage;

use super::operands::property;
use crate::SecurityContext;
use crate::registry::{Compiled, REGISTRY, Test};

/// Named rules inside named rules are followed this far. Then the answer is that a call may pass.
const MAX_DEPTH: usize = 16;

/// `function` is the type name of a function item.
#[must_use = "this refuses nothing by itself"]
pub fn may_call(function: &str) -> bool {
    let sites = REGISTRY.functions().get(function);
    if sites.is_empty() {
        tracing::error!(target: "secure::verify", function, "`may_call!` asks about a function that has no #[secured]");
    }
    let context = SecurityContext::current();
    let mut functions = sites.iter().filter_map(|site| site.resolved());
    functions.any(|function| {
        let may_pass = |context: &SecurityContext| {
            let mut refusing = (function.compiled.iter())
                .filter(|rule| matches!(rule.stage, Stage::Access | Stage::Post));
            (function.gate.iter()).all(|(_, plan)| plan.allows(context))
                && refusing.all(|rule| may_be(rule, true, context, 0))
        };
        function.is_open || (function.is_usable && context.as_ref().is_some_and(may_pass))
    })
}

/// Whether some call can make the rule come out as `wanted`. In doubt, yes.
fn may_be(compiled: &Compiled, wanted: bool, context: &SecurityContext, depth: usize) -> bool {
    let who = context.authentication();
    let is_absent = |operand: &&Operand| matches!(operand, Operand::Property(field) if property(*field, who).is_none());
    let term_may_be = |term: &Term, wanted| {
        let test = &compiled.tests[term.number];
        if !matches!(test, Test::NeedsCall) {
            test.outcome(context).is(wanted)
        } else if term.reads(Input::Principal)
            && compiled.has_principal.is_some_and(|has| !has(who))
        {
            term.without_principal() == Some(wanted)
        } else if let Some(named) = term.predicate().and_then(|call| REGISTRY.named_rule(call)) {
            depth == MAX_DEPTH || may_be(named, wanted, context, depth + 1)
        } else {
            !term.kind.operands().iter().any(is_absent)
        }
    };
    let unfolded = (compiled.rule.logic()).unfolded(wanted, Collections::MayBeEmpty);
    unfolded.holds(|term, wanted| term_may_be(term, wanted))
}
