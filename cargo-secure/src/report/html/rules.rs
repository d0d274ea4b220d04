//! A row's rules. Each named rule in them is a name, which opens to a tree of its terms.

use std::cell::Cell;

use maud::{Markup, html};
use secure_core::__private::{Connective, Logic, LoweredRule, RuleScope, Term};

use crate::report::named::{Definition, NamedRules};
use crate::report::row::{Row, Rule};

/// A row opens so many named rules. Any other is only named, and has a row of its own.
const MAX_TREES: usize = 40;

pub(super) fn render(row: &Row, named: &NamedRules) -> Markup {
    let trees = Trees {
        named,
        left: Cell::new(MAX_TREES),
    };
    html! {
        @if row.is_unguarded() {
            b.wider { (row.origin_text()) }
        } @else {
            @for rule in row.rules.iter().chain(&row.trial) { (trees.rule(rule)) }
            @for asked in row.asked() {
                (trees.call(&format!("{}: {}", asked.key(), asked.name), named.get(&asked.name)))
                small { (asked.origin()) }
            }
        }
    }
}

struct Trees<'a> {
    named: &'a NamedRules,
    left: Cell<usize>,
}

impl Trees<'_> {
    fn rule(&self, rule: &Rule) -> Markup {
        let Some((stage, resolved)) = rule.unexpanded() else {
            return html! { code { (rule.label()) } " " small { (rule.origin()) } };
        };
        let short = self.named.shortened(&resolved);
        let written = LoweredRule::parse(rule.text(), RuleScope::of(stage));
        let means = Some(short.to_string())
            .filter(|it| written.is_ok_and(|written| written.to_string() != *it));
        html! {
            code { (rule.label_meaning(means.as_deref())) } " "
            (self.calls(resolved.terms().zip(short.terms())))
            small { (rule.origin()) }
        }
    }

    /// The named rules among some terms, each of which comes with its short form.
    fn calls<'t>(&self, terms: impl Iterator<Item = (&'t Term, &'t Term)>) -> Markup {
        html! {
            @for (term, short) in terms {
                @if let Some(named) = self.named.called_by(term) { (self.call(&short.kind.to_string(), Some(named))) }
            }
        }
    }

    fn call(&self, text: &str, named: Option<&Definition>) -> Markup {
        let Some((named, left)) = named.zip(self.left.get().checked_sub(1)) else {
            return html! { p { code { (text) } } };
        };
        self.left.set(left);
        let short = self.named.shortened(&named.resolved);
        html! {
            details.rule {
                summary { code { (text) } }
                small { (named.name) "(" (named.parameters.join(", ")) ")" }
                (self.tree(named.resolved.logic(), short.logic()))
            }
        }
    }

    fn tree(&self, logic: &Logic<Term>, short: &Logic<Term>) -> Markup {
        match (logic, short) {
            (Logic::Join(connective, parts), Logic::Join(_, shorts)) => html! {
                i { @if *connective == Connective::And { "all of" } @else { "one of" } }
                ul { @for (part, short) in parts.iter().zip(shorts) { li { (self.tree(part, short)) } } }
            },
            (Logic::Leaf(term, holds), Logic::Leaf(short, _)) => {
                let text = if *holds {
                    short.kind.to_string()
                } else {
                    short.kind.negation()
                };
                let inside = term.body().terms().into_iter().zip(short.body().terms());
                match self.named.called_by(term) {
                    Some(named) => self.call(&text, Some(named)),
                    None => html! { code { (text) } (self.calls(inside)) },
                }
            }
            // To shorten a rule keeps its shape.
            _ => html! {},
        }
    }
}
