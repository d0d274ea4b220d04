//! Rules as formulas over everything that can vary, to ask "is there a caller who..?".

use super::{Expr, LoginTest};
use crate::Authentication;
use crate::hierarchy::Hierarchy;

/// How many cases one question may try. Past that, the answer is the cautious one.
const BUDGET: usize = 20_000;

/// A fact about a caller or a call.
#[derive(Clone, Debug, PartialEq)]
pub enum Variable {
    /// The caller is not anonymous.
    LoggedIn,
    /// As against remembered.
    Full,
    /// The caller was given this authority.
    Given(String),
    /// The values that this term reads are present. Terms are told apart by their text alone.
    Known(String),
    /// This term is true.
    Holds(String),
}

/// When a rule allows.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// Always, or never.
    Const(bool),
    /// The variable has this value.
    Is(Variable, bool),
    /// All of them.
    All(Vec<Formula>),
    /// One of them.
    Any(Vec<Formula>),
}

use Formula::{All, Any, Const, Is};

impl Formula {
    /// When `rule`, at `stage`, is known to come out as `wanted`.
    pub fn of(rule: &Expr, wanted: bool, stage: &str, hierarchy: &Hierarchy) -> Self {
        let logged_in = |value| Is(Variable::LoggedIn, value);
        let certain = match rule {
            Expr::Not(inner) => return Self::of(inner, !wanted, stage, hierarchy),
            Expr::And(terms) | Expr::Or(terms) => {
                let terms = terms
                    .iter()
                    .map(|term| Self::of(term, wanted, stage, hierarchy))
                    .collect();
                return if matches!(rule, Expr::And(_)) == wanted {
                    All(terms)
                } else {
                    Any(terms)
                };
            }
            Expr::PermitAll => Const(true),
            Expr::Const(value) => Const(*value),
            Expr::Is(LoginTest::Anonymous) => logged_in(false),
            Expr::Is(LoginTest::Authenticated) => logged_in(true),
            Expr::Is(test) => All(vec![
                logged_in(true),
                Is(Variable::Full, *test == LoginTest::FullyAuthenticated),
            ]),
            Expr::AnyOf(names) => {
                let higher = hierarchy.roles().filter(|role| {
                    hierarchy
                        .included_by(role)
                        .any(|low| names.iter().any(|name| name == low))
                });
                let granting: Vec<&str> = names.iter().map(String::as_str).chain(higher).collect();
                let visitor = Authentication::anonymous();
                let to_visitors = Const(granting.iter().any(|name| visitor.has_authority(name)));
                let given = Any(granting
                    .iter()
                    .map(|name| Is(Variable::Given((*name).to_owned()), true))
                    .collect());
                Any(vec![
                    All(vec![logged_in(true), given]),
                    All(vec![logged_in(false), to_visitors]),
                ])
            }
            term => {
                let text = format!("{stage} {term}");
                let open = All(vec![
                    Is(Variable::Known(text.clone()), true),
                    Is(Variable::Holds(text), wanted),
                ]);
                return match term.reads_principal() {
                    // A method whose argument is absent is not asked, for a visitor either.
                    true if term.without_principal() == Some(wanted) && term.reads_call() => open,
                    true if term.without_principal() == Some(wanted) => {
                        Any(vec![logged_in(false), open])
                    }
                    true => All(vec![logged_in(true), open]),
                    false if matches!(term, Expr::Proof(_)) => All(vec![logged_in(true), open]),
                    false => open,
                };
            }
        };
        if wanted { certain } else { certain.not() }
    }

    /// Its opposite.
    pub fn not(&self) -> Self {
        match self {
            Const(value) => Const(!value),
            Is(variable, value) => Is(variable.clone(), !value),
            All(parts) => Any(parts.iter().map(Self::not).collect()),
            Any(parts) => All(parts.iter().map(Self::not).collect()),
        }
    }

    /// What is left once the variables that `value` knows are put in.
    pub fn given(&self, value: &impl Fn(&Variable) -> Option<bool>) -> Self {
        let (parts, decisive, join): (_, _, fn(_) -> _) = match self {
            Const(_) => return self.clone(),
            Is(variable, wanted) => {
                return value(variable)
                    .map_or_else(|| self.clone(), |found| Const(found == *wanted));
            }
            All(parts) => (parts, false, All),
            Any(parts) => (parts, true, Any),
        };
        let mut left = Vec::new();
        for part in parts {
            match part.given(value) {
                Const(found) if found == decisive => return Const(decisive),
                Const(_) => {}
                open => left.push(open),
            }
        }
        if left.is_empty() {
            Const(!decisive)
        } else {
            join(left)
        }
    }

    /// Whether some caller and call make it true. In doubt, yes.
    pub fn is_possible(&self) -> bool {
        let mut open = vec![self.given(&|_| None)];
        for _ in 0..BUDGET {
            let Some(formula) = open.pop() else {
                return false;
            };
            match formula.first_variable() {
                None if formula == Const(true) => return true,
                None => {}
                Some(next) => open.extend(
                    [false, true]
                        .map(|value| formula.given(&|other| (other == next).then_some(value))),
                ),
            }
        }
        true
    }

    /// Whether it lets in anyone whom `other` does not.
    pub fn exceeds(&self, other: &Self) -> bool {
        self != other && All(vec![self.clone(), other.not()]).is_possible()
    }

    /// Whether it may let in an anonymous caller.
    pub fn admits_visitors(&self) -> bool {
        All(vec![Is(Variable::LoggedIn, false), self.clone()]).is_possible()
    }

    fn first_variable(&self) -> Option<&Variable> {
        match self {
            Const(_) => None,
            Is(variable, _) => Some(variable),
            All(parts) | Any(parts) => parts.iter().find_map(Self::first_variable),
        }
    }
}
