//! What a cell that says "depends" depends on: the rules, less what the column settles.

use secure_core::__private::{Formula, Hierarchy, Logic, LoweredRule, Term, Variable};
use secure_core::Stage;

use super::matrix::login_of;
use super::named::NamedRules;
use super::row::{Row, Rule};

pub(super) struct Conditions<'a> {
    row: &'a Row,
    /// Each with its shortened form, in which it is spelled.
    rules: Vec<(Stage, LoweredRule, LoweredRule)>,
    hierarchy: &'a Hierarchy,
    named: &'a NamedRules,
}

/// What is taken of the roles that a column does not have.
#[derive(Clone, Copy, PartialEq)]
enum Others {
    /// One could shut its holder out, but none is counted on to get them in.
    Harmful,
    Unknown,
}

impl<'a> Conditions<'a> {
    pub fn of(row: &'a Row, hierarchy: &'a Hierarchy, named: &'a NamedRules) -> Self {
        let rules = row
            .rules
            .iter()
            .filter_map(Rule::unexpanded)
            .map(|(stage, rule)| {
                let short = named.shortened(&rule);
                (stage, rule, short)
            });
        Self {
            row,
            rules: rules.collect(),
            hierarchy,
            named,
        }
    }

    pub fn explain(&self, column: &str) -> String {
        let rules = self.rules.iter().filter_map(|(stage, rule, short)| {
            let is_filter = matches!(stage, Stage::PreFilter | Stage::PostFilter);
            let mut residual = self.residual(rule, column, Others::Harmful);
            if !is_filter && residual.as_constant() == Some(false) {
                residual = self.residual(rule, column, Others::Unknown);
            }
            Some(match (stage, short.spelling_of(&residual)) {
                _ if residual.as_constant() == Some(true) => return None,
                (Stage::PreFilter, None) => "every element passed in is dropped".to_owned(),
                (Stage::PostFilter, None) => "gets no element".to_owned(),
                (Stage::PreFilter, Some(left)) => {
                    format!("passes in only the elements where {left}")
                }
                (Stage::PostFilter, Some(left)) => {
                    format!("gets only the elements where {left}")
                }
                (Stage::Post, left) => format!(
                    "gets the result only if {}",
                    left.as_deref().unwrap_or("denyAll")
                ),
                (_, left) => format!("only if {}", left.as_deref().unwrap_or("denyAll")),
            })
        });
        let mut all = Vec::from_iter(rules.chain(self.row.asked().map(|it| it.condition())));
        all.dedup();
        all.join("; ")
    }

    /// The terms of `rule` that the column leaves open. A named rule is one, unless the column settles it.
    fn residual<'r>(&self, rule: &'r LoweredRule, column: &str, others: Others) -> Logic<&'r Term> {
        rule.logic().residual(&mut |term, wanted| {
            let settle = |term: &Term, wanted| self.settle(term, wanted, column, others);
            let holds = match self.named.called_by(term) {
                Some(named) => {
                    let whole = named.expanded.logic().clone();
                    let whole = if wanted { whole } else { whole.negated() };
                    let left = whole.residual(&mut |term, wanted| {
                        settle(term, wanted).map_or(Logic::Leaf((), true), Logic::constant)
                    });
                    left.as_constant()
                }
                None => settle(term, wanted),
            };
            holds.map_or(Logic::Leaf(term, wanted), Logic::constant)
        })
    }

    /// Whether `term` comes out as `wanted`, if the column tells.
    fn settle(&self, term: &Term, wanted: bool, column: &str, others: Others) -> Option<bool> {
        let formula = Formula::of_term(term, wanted, "", self.hierarchy);
        let helps = formula.given(|variable| match variable {
            Variable::Given(name) if name == column => Some(true),
            Variable::Given(_) => (wanted && others == Others::Harmful).then_some(false),
            other => login_of(column, other),
        });
        helps.as_constant()
    }
}
