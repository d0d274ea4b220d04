//! Looks up the Rust paths in a crate's rules, so that the report changes when what they name does.

use std::collections::BTreeMap;

use secure_core::__private::{
    self as rule, Authority, Collections, Comparison, Connective, Constant, Elements, Operand,
    Operator, Predicate, Root, Syntax, Term, ValuePath, details,
};
use secure_core::{Location, Stage};

use super::Source;
use super::lookup::Lookup;
use super::ranks;
use super::values::Values;
use crate::finding::{Finding, Kind};

impl Source {
    /// `others` has every crate that it depends on.
    pub(super) fn resolve_names(&mut self, others: &BTreeMap<usize, Source>) {
        let (mut policy, mut findings) = (std::mem::take(&mut self.policy), Vec::new());
        self.policy.named.clone_from(&policy.named);
        let mut values = Values::default();
        policy.resolve_names(|applied| {
            let rule = &details(applied).written;
            let home = self.items.homes.get(applied);
            let lookup = self.lookup(others, home.map_or(self.origins.root(), Vec::as_slice));
            let mut meaning = Meaning {
                lookup,
                location: applied.location(),
                findings: &mut findings,
            };
            let resolved = rule.rewritten(|term| meaning.term(term));
            // No change to what a trial names lets anybody in.
            if applied.stage() == Stage::Trial {
                return Some(resolved);
            }
            values.note_tables(rule, lookup);
            for term in resolved.terms() {
                values.note(term, lookup);
                for (name, order) in ranks::compared(term, lookup) {
                    values.note_order(name, order);
                }
            }
            for (term, wanted) in rule.unfolded(Collections::Filled).leaves() {
                findings.extend(ranks::doubts(term, wanted, lookup, applied.location()));
            }
            Some(resolved)
        });
        self.policy = policy;
        self.asked = self.asked_rules(others);
        self.findings.extend(findings);
        self.values = values.into_map();
    }
}

struct Meaning<'a> {
    lookup: Lookup<'a>,
    location: &'a Location,
    findings: &'a mut Vec<Finding>,
}

impl Meaning<'_> {
    fn term(&mut self, term: &Term) -> Option<Syntax> {
        if let rule::Kind::Authority(Authority::Item(prefix, path)) = &term.kind {
            let name = self.role(path);
            if name.is_none() {
                let message = format!(
                    "the check cannot tell which name `{}` stands for",
                    path.join("::")
                );
                let help =
                    "name a variant of a #[derive(Role)], or a `const` whose value is one string";
                (self.findings).push(Finding::new(Kind::UNSEEN, self.location, message, help));
            }
            Some(term.replaced_by(prefix.before(&name?)))
        } else if let rule::Kind::Comparison(Comparison(left, operator, right)) = &term.kind {
            (self.comparison(term, left, *operator, right))
                .or_else(|| self.comparison(term, right, operator.mirrored(), left))
        } else if let rule::Kind::Quantifier(quantifier) = &term.kind {
            let mut quantifier = quantifier.clone();
            let (Elements::Table(path) | Elements::Ancestors(path, _)) = &mut quantifier.elements
            else {
                return None;
            };
            let Some((full, _)) = self.lookup.table(path) else {
                let message = format!(
                    "the check cannot tell which table `{}` stands for",
                    path.join("::")
                );
                let help = "name the struct that has the #[derive(Table)], or a `use` of it";
                (self.findings).push(Finding::new(Kind::UNSEEN, self.location, message, help));
                return None;
            };
            *path = full.split("::").map(str::to_owned).collect();
            Some(term.replaced_by(quantifier))
        } else {
            let call = term.predicate()?;
            let path = self.lookup.named_rule(call.function()?)?;
            Some(term.replaced_by(Predicate {
                path,
                ..call.clone()
            }))
        }
    }

    fn role(&self, path: &[String]) -> Option<String> {
        if let Some(Operand::Text(name)) = self.lookup.constant(path) {
            return Some(name);
        }
        let (variant, owner) = path.split_last()?;
        self.lookup.enumeration(owner)?.roles.get(variant).cloned()
    }

    /// `value` held against what the path in `fixed` stands for.
    fn comparison(
        &self,
        term: &Term,
        value: &Operand,
        operator: Operator,
        fixed: &Operand,
    ) -> Option<Syntax> {
        let written = fixed.path().filter(|path| path.steps.is_empty())?;
        let path = fixed.item()?;
        match (self.lookup.constant(path), value) {
            (Some(Operand::Flag(flag)), Operand::Flag(_)) => {
                return Some(term.replaced_by(Constant::from(flag)));
            }
            (Some(literal), Operand::Path(_))
                if !value.is_constant()
                    && (operator.is_equality() || matches!(literal, Operand::Integer(_))) =>
            {
                return Some(term.replaced_by(Comparison(value.clone(), operator, literal)));
            }
            _ if operator.is_equality() || value.is_constant() => return None,
            _ => {}
        }
        let (variant, owner) = path.split_last()?;
        let order = &self.lookup.enumeration(owner)?.order;
        let position = order.iter().position(|known| known == variant)?;
        let passing = order
            .iter()
            .enumerate()
            .filter(|(index, _)| operator.accepts(index.cmp(&position)));
        let terms = passing.map(|(_, name)| {
            let root = Root::Item(owner.iter().chain([name]).cloned().collect());
            let variant = Operand::Path(ValuePath {
                root,
                ..written.clone()
            });
            term.replaced_by(Comparison(value.clone(), Operator::Eq, variant))
        });
        let terms = Vec::from_iter(terms);
        (!terms.is_empty()).then_some(Syntax::Join(Connective::Or, terms))
    }
}
