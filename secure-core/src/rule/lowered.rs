//! The one form of a rule that guards, queries, warnings and the report all read.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use super::cursor::RuleScope;
use super::logic::{Connective, Logic};
use super::operand::{Operand, Root, ValuePath};
use super::parser::parse;
use super::term::{Constant, Input, Kind, Predicate, Syntax};
use crate::ParseError;

/// A rule as `and` and `or` over numbered terms. It prints as it was written, in the standard spelling.
#[derive(Clone, Debug)]
pub struct LoweredRule {
    syntax: Syntax,
    logic: Logic<Term>,
    lacks_brackets: bool,
}

/// A leaf of a rule, which is true, false or unknown.
#[derive(Clone, Debug)]
pub struct Term {
    /// Counted from 0, in the order of the text. Generated code and the runtime both go by it.
    pub number: usize,
    /// Its bytes in the text.
    pub span: Range<usize>,
    /// What it says.
    pub kind: Kind,
    reads: BTreeSet<Input>,
}

/// `count` is how many terms have a number already.
fn lower(syntax: &Syntax, count: &mut usize) -> Logic<Term> {
    match syntax {
        Syntax::Not(inner) => lower(inner, count).negated(),
        Syntax::Join(connective, parts) => Logic::Join(
            *connective,
            parts.iter().map(|it| lower(it, count)).collect(),
        ),
        Syntax::Term(kind, span) => {
            let mut term = Term {
                number: std::mem::replace(count, *count + 1),
                span: span.clone(),
                kind: kind.clone(),
                reads: BTreeSet::new(),
            };
            let of_operands = term.operands().filter_map(input_of);
            term.reads = of_operands.chain(kind.inputs().iter().copied()).collect();
            Logic::Leaf(term, true)
        }
    }
}

fn input_of(operand: &Operand) -> Option<Input> {
    let Some(path) = operand.path() else {
        return (!operand.is_constant()).then_some(Input::Caller);
    };
    Some(match path.root {
        Root::Argument(_) | Root::Returned | Root::Element => Input::Call,
        Root::Principal => Input::Principal,
        Root::Item(_) => Input::Item,
    })
}

impl From<Syntax> for LoweredRule {
    fn from(syntax: Syntax) -> Self {
        let logic = lower(&syntax, &mut 0);
        Self {
            syntax,
            logic,
            lacks_brackets: false,
        }
    }
}

impl LoweredRule {
    /// Parses `text`, and lowers it.
    pub fn parse(text: &str, scope: RuleScope) -> Result<Self, ParseError> {
        let (syntax, lacks_brackets) = parse(text, scope)?;
        Ok(Self {
            lacks_brackets,
            ..syntax.into()
        })
    }

    /// The rule that has only this term.
    pub fn of(kind: impl Into<Kind>) -> Self {
        Syntax::Term(kind.into(), 0..0).into()
    }

    /// When it allows.
    pub fn logic(&self) -> &Logic<Term> {
        &self.logic
    }

    /// How it is written, which matters only to a warning about that.
    pub(crate) fn syntax(&self) -> &Syntax {
        &self.syntax
    }

    /// Whether the text that it was parsed from has an `and` beside an `or` with no brackets.
    pub(crate) fn lacks_brackets(&self) -> bool {
        self.lacks_brackets
    }

    /// By their numbers.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.logic.leaves().into_iter().map(|(term, _)| term)
    }

    /// Whether it is just that word. `permitAll` alone needs no context, unlike `true`.
    pub fn is(&self, word: Constant) -> bool {
        matches!(&self.syntax, Syntax::Term(Kind::Constant(own), _) if *own == word)
    }

    /// Whether one of its terms reads `input`.
    pub fn reads(&self, input: Input) -> bool {
        self.terms().any(|term| term.reads(input))
    }

    /// Whether one of its terms [is compiled](Term::is_compiled).
    pub fn is_compiled(&self) -> bool {
        self.terms().any(Term::is_compiled)
    }

    /// Its calls of predicates and named rules.
    pub fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.terms().filter_map(Term::predicate)
    }

    /// Every path of a function, a constant or a variant.
    pub fn items(&self) -> impl Iterator<Item = &[String]> {
        self.terms().flat_map(|term| {
            let values = term.operands().filter_map(Operand::item);
            term.kind.item().into_iter().chain(values)
        })
    }

    /// Every authority that it names.
    pub fn authorities(&self) -> BTreeSet<String> {
        self.terms().flat_map(Term::authorities).collect()
    }

    /// The rule that needs both.
    pub fn and(&self, other: &Self) -> Self {
        let parts = vec![self.syntax.clone(), other.syntax.clone()];
        Syntax::Join(Connective::And, parts).into()
    }

    /// The rule with each term replaced by what `change` gives for it, if it gives anything.
    pub fn rewritten(&self, mut change: impl FnMut(&Term) -> Option<Syntax>) -> Self {
        let mut terms = self.terms();
        let mut change = |old: &Syntax| terms.next().and_then(&mut change).or(Some(old.clone()));
        (self.syntax.rewritten(&mut change)).map_or_else(|| self.clone(), Self::from)
    }

    /// The text of one of its residuals, with each `not` where the rule has it. A constant has none.
    pub fn spelling_of(&self, residual: &Logic<&Term>) -> Option<String> {
        let left = BTreeSet::from_iter(residual.leaves().iter().map(|(term, _)| term.number));
        let mut terms = self.terms();
        let mut keep = |old: &Syntax| left.contains(&terms.next()?.number).then(|| old.clone());
        Some(self.syntax.rewritten(&mut keep)?.to_string())
    }
}

impl fmt::Display for LoweredRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.syntax.fmt(f)
    }
}

impl Term {
    /// Whether its outcome depends on `input`.
    pub fn reads(&self, input: Input) -> bool {
        self.reads.contains(&input)
    }

    /// Whether it depends on nothing else than `inputs`.
    pub fn reads_only(&self, inputs: &[Input]) -> bool {
        self.reads.iter().all(|input| inputs.contains(input))
    }

    /// Whether it uses the application's types or functions, so that only generated code can decide it.
    pub fn is_compiled(&self) -> bool {
        !self.reads_only(&[Input::Caller, Input::Address])
    }

    /// Its operands, and the arguments of their methods.
    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        (self.kind.operands().into_iter()).flat_map(Operand::with_nested)
    }

    /// Every value of the application's types that it reads.
    pub fn paths(&self) -> impl Iterator<Item = &ValuePath> {
        self.operands().filter_map(Operand::path)
    }

    /// The call, if it is one of a predicate or a named rule.
    pub fn predicate(&self) -> Option<&Predicate> {
        let Kind::Predicate(call) = &self.kind else {
            return None;
        };
        Some(call)
    }

    /// The authorities that it names.
    pub fn authorities(&self) -> BTreeSet<String> {
        self.kind.callers().unwrap_or_default().authorities
    }

    /// The outcome of a term that reads the principal, for a caller who has none.
    pub fn without_principal(&self) -> Option<bool> {
        let is_passed_on = self.paths().skip(1).any(|it| it.root == Root::Principal);
        self.kind.if_absent().filter(|_| !is_passed_on)
    }

    /// Another term in its place.
    pub fn replaced_by(&self, kind: impl Into<Kind>) -> Syntax {
        Syntax::Term(kind.into(), self.span.clone())
    }
}
