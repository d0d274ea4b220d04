//! Rules as formulas over everything that can vary, to ask "is there a caller who..?".

use super::logic::Logic;
use super::lowered::{LoweredRule, Term};
use super::term::{Callers, Input, Kind};
use crate::authentication::Login;
use crate::authority::ANONYMOUS_ROLE;
use crate::hierarchy::Hierarchy;

/// How many cases one question may try.
const BUDGET: usize = 20_000;

/// A fact about a caller or a call. None is ever unknown, so `negated` is a formula's opposite.
#[derive(Clone, Debug, PartialEq)]
pub enum Variable {
    /// The caller is not anonymous.
    LoggedIn,
    /// As against remembered.
    Full,
    /// The caller was given this authority.
    Given(String),
    /// The values that this term reads are present. Terms are told apart by their text alone, which
    /// is all that two reports have in common.
    Known(String),
    /// This term is true.
    Holds(String),
    /// One of these elements makes this formula true.
    Exists(String, Box<Formula>),
}

/// When a rule allows.
pub type Formula = Logic<Variable>;

fn logged_in(value: bool) -> Formula {
    Formula::Leaf(Variable::LoggedIn, value)
}

/// What `term` says, with each element named by its depth, so that its name makes no difference.
fn with_numbered_variables(term: &Term) -> Kind {
    let number = |name: &str| {
        format!(
            "${}",
            term.variables.iter().take_while(|it| *it != name).count()
        )
    };
    let mut kind = term.kind.clone();
    (kind.operands_mut().into_iter()).for_each(|operand| operand.rename_variables(&number));
    kind
}

impl Formula {
    /// When `rule`, at `stage`, allows.
    pub fn of(rule: &LoweredRule, stage: &str, hierarchy: &Hierarchy) -> Self {
        (rule.logic()).residual(&mut |term, wanted| Self::of_term(term, wanted, stage, hierarchy))
    }

    /// When `term` is known to come out as `wanted`.
    pub fn of_term(term: &Term, wanted: bool, stage: &str, hierarchy: &Hierarchy) -> Self {
        if let Some(callers) = term.kind.callers() {
            let members = Self::of_callers(&callers, hierarchy).given(|_| None);
            return if wanted { members } else { members.negated() };
        }
        let kind = with_numbered_variables(term);
        if let (Kind::Quantifier(quantifier), Some((_, body))) = (&kind, term.quantifier()) {
            let body = if wanted {
                body.clone()
            } else {
                body.clone().negated()
            };
            let each = body.residual(&mut |term, sign| Self::of_term(term, sign, stage, hierarchy));
            let elements = format!(
                "{stage} ${} in {}",
                term.variables.len(),
                quantifier.elements
            );
            let needs_one = quantifier.needs_one(wanted);
            let known = Self::Leaf(Variable::Known(elements.clone()), true);
            let sought = Box::new(if needs_one { each } else { each.negated() });
            let parts = [
                term.reads(Input::Principal).then(|| logged_in(true)),
                term.operands().next().map(|_| known),
                Some(Self::Leaf(Variable::Exists(elements, sought), needs_one)),
            ];
            return Self::all(parts.into_iter().flatten());
        }
        let text = format!("{stage} {kind}");
        let open = Self::all([
            Self::Leaf(Variable::Known(text.clone()), true),
            Self::Leaf(Variable::Holds(text), wanted),
        ]);
        let may_let_visitors_in = match term.reads(Input::Principal) {
            true => term.without_principal() == Some(wanted),
            false => !matches!(term.kind, Kind::Proof(_)),
        };
        if !may_let_visitors_in {
            Self::all([logged_in(true), open])
        } else if term.reads(Input::Principal) && term.reads_only(&[Input::Principal]) {
            Self::any([logged_in(false), open])
        } else {
            open
        }
    }

    fn of_callers(callers: &Callers, hierarchy: &Hierarchy) -> Self {
        let named = &callers.authorities;
        let grants = |role: &&str| hierarchy.included_by(role).any(|low| named.contains(low));
        let granting = (named.iter().map(String::as_str)).chain(hierarchy.roles().filter(grants));
        let granting = Vec::from_iter(granting);
        let [visitors, remembered, full] = Login::ALL.map(|it| callers.logins.contains(&it));
        let by_login = match remembered == full {
            true => Self::constant(full),
            false => Self::Leaf(Variable::Full, full),
        };
        let given = (granting.iter()).map(|it| Self::Leaf(Variable::Given(it.to_string()), true));
        let for_visitors = Self::constant(visitors || granting.contains(&ANONYMOUS_ROLE));
        Self::any([
            Self::all([logged_in(true), Self::any(given.chain([by_login]))]),
            Self::all([logged_in(false), for_visitors]),
        ])
    }

    /// What is left once the variables that `value` knows are put in.
    pub fn given(&self, value: impl Fn(&Variable) -> Option<bool>) -> Self {
        self.residual(&mut |variable, wanted| match (value(variable), variable) {
            (Some(found), _) => Self::constant(found == wanted),
            (None, Variable::Exists(elements, body)) => {
                let body = body.given(&value as &dyn Fn(&Variable) -> Option<bool>);
                match body.as_constant() {
                    Some(false) => Self::constant(!wanted),
                    _ => Self::Leaf(Variable::Exists(elements.clone(), Box::new(body)), wanted),
                }
            }
            (None, _) => Self::Leaf(variable.clone(), wanted),
        })
    }

    /// Its variables, with those that are about an element.
    pub fn variables(&self) -> Vec<&Variable> {
        let mut all = Vec::new();
        for (variable, _) in self.leaves() {
            all.push(variable);
            if let Variable::Exists(_, body) = variable {
                all.extend(body.variables());
            }
        }
        all
    }

    /// Whether some caller and call make it true. `None` if there are too many cases to tell.
    pub fn search(&self) -> Option<bool> {
        let mut open = vec![self.given(|_| None)];
        for _ in 0..BUDGET {
            let Some(formula) = open.pop() else {
                return Some(false);
            };
            let mut first = &formula;
            while let Self::Join(_, parts) = first
                && let Some(part) = parts.first()
            {
                first = part;
            }
            if let Self::Leaf(next, _) = first {
                let case = |value| formula.given(|it| (it == next).then_some(value));
                open.extend([false, true].map(case));
            } else if formula.as_constant() == Some(true) {
                return Some(true);
            }
        }
        None
    }

    /// Whether it may let anybody in. In doubt, yes.
    pub fn is_possible(&self) -> bool {
        self.search() != Some(false)
    }

    /// Whether it may let in anyone whom `other` does not.
    pub fn exceeds(&self, other: &Self) -> bool {
        if self == other {
            return false;
        }
        let gap = Self::all([self.clone(), other.clone().negated()]).given(|_| None);
        Self::all([gap.implications(), gap]).is_possible()
    }

    /// That an element which meets one body meets each wider one, for the bodies that it has.
    fn implications(&self) -> Self {
        let of_sign = |sign| {
            self.leaves()
                .into_iter()
                .filter_map(move |(variable, wanted)| match variable {
                    Variable::Exists(elements, body) if wanted == sign => {
                        Some((variable, elements, body))
                    }
                    _ => None,
                })
        };
        Self::all(of_sign(true).flat_map(|(found, elements, body)| {
            let wider = of_sign(false).filter(move |(other, same, wider)| {
                *other != found && *same == elements && !body.exceeds(wider)
            });
            wider.map(|(implied, ..)| {
                Self::any([
                    Self::Leaf(found.clone(), false),
                    Self::Leaf(implied.clone(), true),
                ])
            })
        }))
    }

    /// Whether it may let in an anonymous caller.
    pub fn admits_visitors(&self) -> bool {
        Self::all([logged_in(false), self.clone()]).is_possible()
    }
}
