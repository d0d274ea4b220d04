//! Looks up the Rust paths in a crate's rules, so that the report changes when what they name does.

use std::collections::BTreeMap;

use secure_core::__private::{CallPath, Expr, Operand, Operator, Predicate, Root, Warning};
use secure_core::Location;

use super::Source;
use super::items::Enum;
use super::origins::Segments;
use crate::finding::{Finding, Kind};

/// Re-exports are followed through this many crates.
const MAX_CRATES: usize = 8;

/// Words in the name of a rank that is surely not the lowest.
const HIGH: [&str; 6] = ["Admin", "Owner", "Root", "Super", "Manager", "Maintainer"];

impl Source {
    /// `others` has every crate that it depends on.
    pub fn resolve_names(&mut self, others: &BTreeMap<usize, Source>) {
        let (mut policy, mut findings) = (std::mem::take(&mut self.policy), Vec::new());
        self.policy.named.clone_from(&policy.named);
        policy.resolve_names(|applied, rule| {
            let mut lookup = Lookup {
                source: self,
                others,
                module: self
                    .items
                    .homes
                    .get(applied)
                    .map_or(self.origins.root(), Vec::as_slice),
                location: applied.location(),
                findings: &mut findings,
            };
            rule.rewritten(&mut |term| lookup.term(term))
        });
        self.policy = policy;
        self.findings.extend(findings);
    }
}

struct Lookup<'a> {
    source: &'a Source,
    others: &'a BTreeMap<usize, Source>,
    module: &'a [String],
    location: &'a Location,
    findings: &'a mut Vec<Finding>,
}

impl<'a> Lookup<'a> {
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
            Expr::Predicate(call) if call.receiver.is_none() => {
                let path = self.find(&call.path, |source, path| {
                    let mut named = source.policy.named.iter().map(|named| named.segments());
                    named.find(|full| full.get(1..) == Some(path))
                });
                Some(Expr::Predicate(Predicate {
                    path: path?,
                    ..call.clone()
                }))
            }
            Expr::Compare(left, operator, right) => self
                .comparison(left, *operator, right)
                .or_else(|| self.comparison(right, operator.mirrored(), left)),
            _ => None,
        }
    }

    fn role(&self, path: &[String]) -> Option<String> {
        if let Some(Operand::Text(name)) = self.constant(path) {
            return Some(name);
        }
        let (variant, owner) = path.split_last()?;
        self.enumeration(owner)?.roles.get(variant).cloned()
    }

    /// `value` held against what the path in `fixed` stands for.
    fn comparison(&mut self, value: &Operand, operator: Operator, fixed: &Operand) -> Option<Expr> {
        let written = fixed.path().filter(|path| path.steps.is_empty())?;
        let Root::Value(path) = &written.root else {
            return None;
        };
        match (self.constant(path), value) {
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
        let order = &self.enumeration(owner)?.order;
        let position = order.iter().position(|known| known == variant)?;
        self.doubt_order(order, operator, owner);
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

    fn doubt_order(&mut self, order: &[String], operator: Operator, owner: &[String]) {
        let is_high = |name: &String| HIGH.iter().any(|word| name.contains(word));
        if let ([least, .., greatest], Operator::Gt | Operator::Ge) = (order, operator)
            && is_high(least)
            && !is_high(greatest)
        {
            let message = format!(
                "`{}` is ordered as it is declared, so `{greatest}` is above `{least}`",
                owner.join("::")
            );
            let help = "declare the lowest rank first, or list those that pass: `in {.., ..}`";
            self.findings.push(Finding::new(
                Kind::Warning(Warning::RankOrder),
                self.location,
                message,
                help,
            ));
        }
    }

    fn constant(&self, path: &[String]) -> Option<Operand> {
        self.find(path, |source, path| {
            source.items.constants.get(path)?.clone()
        })
    }

    fn enumeration(&self, path: &[String]) -> Option<&'a Enum> {
        self.find(path, |source, path| source.items.enums.get(path)?.as_ref())
    }

    /// What `read` makes of the item at `path`, if there is exactly one that it knows.
    fn find<T>(
        &self,
        path: &[String],
        read: impl Fn(&'a Source, &[String]) -> Option<T>,
    ) -> Option<T> {
        let mut open: Vec<(&Source, Segments, &[String], usize)> =
            vec![(self.source, path.to_vec(), self.module, 0)];
        let mut places: Vec<(&Source, Segments)> = Vec::new();
        while let Some((source, path, module, crossed)) = open.pop() {
            for (index, inside) in source.origins.across(&path, module) {
                if let Some(other) = index.and_then(|index| self.others.get(&index)) {
                    let from_root = ["crate".to_owned()].into_iter().chain(inside).collect();
                    open.extend(
                        (crossed < MAX_CRATES)
                            .then(|| (other, from_root, other.origins.root(), crossed + 1)),
                    );
                } else if index.is_none()
                    && !places
                        .iter()
                        .any(|(known, path)| std::ptr::eq(*known, source) && *path == inside)
                {
                    places.push((source, inside));
                }
            }
        }
        let mut found = places
            .iter()
            .filter_map(|(source, path)| read(source, path));
        found.next().filter(|_| found.next().is_none())
    }
}
