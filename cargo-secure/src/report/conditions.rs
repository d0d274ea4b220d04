//! What a cell that says "depends" depends on: the rules, less what the column settles.

use secure_core::__private::{Formula, Hierarchy, Logic, LoweredRule, Term, Variable};
use secure_core::Stage;

use super::Row;
use super::matrix::login_of;

pub(super) struct Conditions<'a> {
    row: &'a Row,
    rules: Vec<(Stage, LoweredRule)>,
    hierarchy: &'a Hierarchy,
}

/// What is taken of the roles that a column does not have.
#[derive(Clone, Copy, PartialEq)]
enum Others {
    /// One could shut its holder out, but none is counted on to get them in.
    Harmful,
    Unknown,
}

impl<'a> Conditions<'a> {
    pub fn of(row: &'a Row, hierarchy: &'a Hierarchy) -> Self {
        let rules = row
            .rules
            .iter()
            .filter_map(|rule| rule.parse().ok())
            .collect();
        Self {
            row,
            rules,
            hierarchy,
        }
    }

    pub fn explain(&self, column: &str) -> String {
        let rules = self.rules.iter().filter_map(|(stage, rule)| {
            let is_filter = matches!(stage, Stage::PreFilter | Stage::PostFilter);
            let mut residual = self.residual(rule, column, Others::Harmful);
            if !is_filter && residual.as_constant() == Some(false) {
                residual = self.residual(rule, column, Others::Unknown);
            }
            Some(match (stage, rule.spelling_of(&residual)) {
                _ if residual.as_constant() == Some(true) => return None,
                (Stage::PreFilter, None) => "every element passed in is dropped".to_owned(),
                (Stage::PostFilter, None) => "gets no element".to_owned(),
                (Stage::PreFilter, Some(left)) => {
                    format!("passes in only the elements where {left}")
                }
                (Stage::PostFilter, Some(left)) => format!("gets only the elements where {left}"),
                (Stage::Post, left) => format!(
                    "gets the result only if {}",
                    left.as_deref().unwrap_or("denyAll")
                ),
                (_, left) => format!("only if {}", left.as_deref().unwrap_or("denyAll")),
            })
        });
        let queries = self.row.queries.iter().map(|query| query.condition());
        Vec::from_iter(rules.chain(queries)).join("; ")
    }

    /// The terms of `rule` that the column leaves open.
    fn residual<'r>(&self, rule: &'r LoweredRule, column: &str, others: Others) -> Logic<&'r Term> {
        rule.logic().residual(&mut |term, wanted| {
            let formula = Formula::of_term(term, wanted, "", self.hierarchy);
            let helps = formula.given(|variable| match variable {
                Variable::Given(name) if name == column => Some(true),
                Variable::Given(_) => (wanted && others == Others::Harmful).then_some(false),
                other => login_of(column, other),
            });
            (helps.as_constant()).map_or(Logic::Leaf(term, wanted), Logic::constant)
        })
    }
}
