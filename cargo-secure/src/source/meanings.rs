//! Looks up the Rust paths in a crate's rules, so that the report changes when what they name does.

use std::collections::BTreeMap;

use secure_core::__private::{CallPath, Expr, Operand, Operator, Predicate, Root};
use secure_core::Location;

use super::Source;
use super::lookup::Lookup;
use super::ranks;
use super::values::Values;
use crate::finding::{Finding, Kind};

impl Source {
    /// `others` has every crate that it depends on.
    pub fn resolve_names(&mut self, others: &BTreeMap<usize, Source>) {
        let (mut policy, mut findings) = (std::mem::take(&mut self.policy), Vec::new());
        self.policy.named.clone_from(&policy.named);
        let mut values = Values::default();
        // A rule may go by an enum's order without naming the enum.
        policy.resolve_names(&['<', '>'], |applied, rule| {
            let home = self.items.homes.get(applied);
            let lookup = Lookup {
                source: self,
                others,
                module: home.map_or(self.origins.root(), Vec::as_slice),
            };
            let mut meaning = Meaning {
                lookup,
                location: applied.location(),
                findings: &mut findings,
            };
            let resolved = rule.rewritten(&mut |term| meaning.term(term));
            for term in resolved.nodes() {
                values.note(term, lookup);
                for (name, order) in ranks::compared(term, lookup) {
                    values.note_order(name, order);
                }
            }
            for (term, wanted) in rule.terms() {
                findings.extend(ranks::doubts(term, wanted, lookup, applied.location()));
            }
            resolved
        });
        self.policy = policy;
        self.queries = self.queries(others);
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
    fn term(&mut self, term: &Expr) -> Option<Expr> {
        match term {
            Expr::Held(held) => {
                let name = self.role(&held.path);
                if name.is_none() {
                    let message = format!(
                        "the check cannot tell which name `{}` stands for",
                        held.path.join("::")
                    );
                    let help = "name a variant of a #[derive(Role)], or a `const` whose value is one string";
                    self.findings
                        .push(Finding::new(Kind::UNSEEN, self.location, message, help));
                }
                Some(held.named(&name?))
            }
            Expr::Predicate(call) if call.receiver.is_none() => Some(Expr::Predicate(Predicate {
                path: self.lookup.named_rule(&call.path)?,
                ..call.clone()
            })),
            Expr::Compare(left, operator, right) => self
                .comparison(left, *operator, right)
                .or_else(|| self.comparison(right, operator.mirrored(), left)),
            _ => None,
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
    fn comparison(&mut self, value: &Operand, operator: Operator, fixed: &Operand) -> Option<Expr> {
        let written = fixed.path().filter(|path| path.steps.is_empty())?;
        let Root::Value(path) = &written.root else {
            return None;
        };
        match (self.lookup.constant(path), value) {
            (Some(Operand::Flag(flag)), Operand::Flag(_)) => return Some(Expr::Const(flag)),
            (Some(literal), Operand::Call(_))
                if !value.is_constant()
                    && (operator.is_equality() || matches!(literal, Operand::Integer(_))) =>
            {
                return Some(Expr::Compare(value.clone(), operator, literal));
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
            let root = Root::Value(owner.iter().chain([name]).cloned().collect());
            Expr::Compare(
                value.clone(),
                Operator::Eq,
                Operand::Call(CallPath {
                    root,
                    ..written.clone()
                }),
            )
        });
        let terms = Vec::from_iter(terms);
        (!terms.is_empty()).then_some(Expr::Or(terms))
    }
}
