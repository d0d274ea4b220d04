//! What a cell that says "depends" depends on: the rules, less what the column settles.

use secure_core::__private::{Expr, Formula, Hierarchy, Variable};
use secure_core::Stage;

use super::Row;
use super::matrix::login_of;

pub(super) struct Conditions<'a> {
    row: &'a Row,
    rules: Vec<(Stage, Expr)>,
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
            let left = match self.left(rule, true, column, Others::Harmful) {
                Expr::Const(false) if !is_filter => self.left(rule, true, column, Others::Unknown),
                left => left,
            };
            Some(match (stage, left) {
                (_, Expr::Const(true)) => return None,
                (Stage::PreFilter, Expr::Const(false)) => {
                    "every element passed in is dropped".to_owned()
                }
                (Stage::PostFilter, Expr::Const(false)) => "gets no element".to_owned(),
                (Stage::PreFilter, left) => format!("passes in only the elements where {left}"),
                (Stage::PostFilter, left) => format!("gets only the elements where {left}"),
                (Stage::Post, left) => format!("gets the result only if {left}"),
                (_, left) => format!("only if {left}"),
            })
        });
        let queries = self.row.queries.iter().map(|query| query.condition());
        Vec::from_iter(rules.chain(queries)).join("; ")
    }

    /// What is left of `rule`, which helps the caller if it comes out as `wanted`.
    fn left(&self, rule: &Expr, wanted: bool, column: &str, others: Others) -> Expr {
        let (terms, decisive, join): (_, _, fn(_) -> _) = match rule {
            Expr::And(terms) => (terms, false, Expr::And),
            Expr::Or(terms) => (terms, true, Expr::Or),
            Expr::Not(inner) => {
                return match self.left(inner, !wanted, column, others) {
                    Expr::Const(value) => Expr::Const(!value),
                    open => Expr::Not(Box::new(open)),
                };
            }
            term => {
                let helps =
                    Formula::of(term, wanted, "", self.hierarchy).given(
                        &|variable| match variable {
                            Variable::Given(name) if name == column => Some(true),
                            Variable::Given(_) => {
                                (wanted && others == Others::Harmful).then_some(false)
                            }
                            other => login_of(column, other),
                        },
                    );
                return match helps {
                    Formula::Const(helps) => Expr::Const(helps == wanted),
                    _ => term.clone(),
                };
            }
        };
        let mut open = Vec::from_iter(
            terms
                .iter()
                .map(|term| self.left(term, wanted, column, others)),
        );
        open.retain(|term| *term != Expr::Const(!decisive));
        match &*open {
            _ if open.contains(&Expr::Const(decisive)) => Expr::Const(decisive),
            [] => Expr::Const(!decisive),
            [only] => only.clone(),
            _ => join(open),
        }
    }
}
