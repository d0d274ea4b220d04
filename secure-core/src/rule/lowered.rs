//! The one form of a rule that guards, queries, warnings and the report all read.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use super::cursor::RuleScope;
use super::logic::{Connective, Logic};
use super::operand::{Operand, Root, ValuePath};
use super::parser::parse;
use super::term::{Constant, Input, Kind, Predicate, Quantifier, Syntax};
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
    /// The names of the elements of each `any` and `all` around it, from the outermost in.
    pub variables: Vec<String>,
    body: Box<Logic<Term>>,
    reads: BTreeSet<Input>,
}

/// Whether an `any` or an `all` is taken to have elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collections {
    /// It has at least one.
    Filled,
    /// It may have none.
    MayBeEmpty,
}

/// `count` is how many terms have a number already.
fn lower(syntax: &Syntax, variables: &[String], count: &mut usize) -> Logic<Term> {
    match syntax {
        Syntax::Not(inner) => lower(inner, variables, count).negated(),
        Syntax::Join(connective, parts) => Logic::Join(
            *connective,
            parts.iter().map(|it| lower(it, variables, count)).collect(),
        ),
        Syntax::Term(kind, span) => {
            let mut term = Term {
                number: std::mem::replace(count, *count + 1),
                span: span.clone(),
                kind: kind.clone(),
                variables: variables.to_vec(),
                body: Box::new(Logic::constant(false)),
                reads: BTreeSet::new(),
            };
            if let Kind::Quantifier(Quantifier { variable, body, .. }) = kind {
                let variables = [variables, std::slice::from_ref(variable)].concat();
                *term.body = lower(body, &variables, count);
            }
            let of_operands = term.operands().filter_map(input_of);
            term.reads = of_operands.chain(kind.inputs().iter().copied()).collect();
            Logic::Leaf(term, true)
        }
    }
}

impl Logic<Term> {
    /// Its terms, those in the body of an `any` or an `all` included, by their numbers.
    pub fn terms(&self) -> Vec<&Term> {
        let leaves = self.unfolded(true, Collections::Filled);
        leaves.leaves().into_iter().map(|(term, _)| *term).collect()
    }

    /// What it takes for it to come out as `wanted`, with each body in the place of its `any` or `all`.
    /// That term stays beside its body, and then says only that the collection is there.
    pub fn unfolded(&self, wanted: bool, collections: Collections) -> Logic<&Term> {
        match self {
            Self::Leaf(term, sign) => {
                let sign = *sign == wanted;
                let leaf = Logic::Leaf(term, sign);
                match term.quantifier() {
                    Some((it, body))
                        if it.needs_one(sign) || collections == Collections::Filled =>
                    {
                        Logic::all([leaf, body.unfolded(sign, collections)])
                    }
                    _ => leaf,
                }
            }
            Self::Join(connective, parts) => {
                let parts = parts.iter().map(|part| part.unfolded(wanted, collections));
                match connective.decisive() == wanted {
                    true => Logic::any(parts),
                    false => Logic::all(parts),
                }
            }
        }
    }
}

/// `syntax` with each term replaced by what `change` gives for it. `logic` is what it was lowered to.
fn rewrite(
    syntax: &Syntax,
    logic: &Logic<Term>,
    change: &mut dyn FnMut(&Term) -> Option<Syntax>,
) -> Syntax {
    let mut terms = logic.leaves().into_iter();
    let rewritten = syntax.rewritten(&mut |_| {
        let mut term = Cow::Borrowed(terms.next()?.0);
        if let Some((quantifier, body)) = term.quantifier() {
            let body = Box::new(rewrite(&quantifier.body, body, change));
            term.to_mut().kind = Quantifier {
                body,
                ..quantifier.clone()
            }
            .into();
        }
        change(&term).or_else(|| Some(term.replaced_by(term.kind.clone())))
    });
    rewritten.unwrap_or_else(|| syntax.clone())
}

fn input_of(operand: &Operand) -> Option<Input> {
    let Some(path) = operand.path() else {
        return (!operand.is_constant()).then_some(Input::Caller);
    };
    Some(match path.root {
        Root::Argument(_) | Root::Returned | Root::Element => Input::Call,
        Root::Principal => Input::Principal,
        Root::Item(_) => Input::Item,
        Root::Variable(_) => Input::Element,
    })
}

impl From<Syntax> for LoweredRule {
    fn from(syntax: Syntax) -> Self {
        let logic = lower(&syntax, &[], &mut 0);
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
        let (syntax, lacks_brackets) = parse(text, scope, &[])?;
        Ok(Self {
            lacks_brackets,
            ..syntax.into()
        })
    }

    /// As it reads back from its text, where the elements of these `variables` are in reach.
    pub(crate) fn read_back(&self, scope: RuleScope, variables: &[String]) -> Option<Syntax> {
        Some(parse(&self.to_string(), scope, variables).ok()?.0)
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

    /// What it takes to allow, with the body of each `any` and `all` [in its place](Logic::unfolded).
    pub fn unfolded(&self, collections: Collections) -> Logic<&Term> {
        self.logic.unfolded(true, collections)
    }

    /// By their numbers, with those in the body of an `any` or an `all`.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.logic.terms().into_iter()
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

    /// Every value of the application's types that its terms read.
    pub fn paths(&self) -> impl Iterator<Item = &ValuePath> {
        self.terms().flat_map(Term::paths)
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
        rewrite(&self.syntax, &self.logic, &mut change).into()
    }

    /// The text of one of its residuals, with each `not` where the rule has it. A constant has none.
    pub fn spelling_of(&self, residual: &Logic<&Term>) -> Option<String> {
        let left = BTreeSet::from_iter(residual.leaves().iter().map(|(term, _)| term.number));
        let mut terms = self.logic.leaves().into_iter();
        let mut keep = |old: &Syntax| left.contains(&terms.next()?.0.number).then(|| old.clone());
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

    /// The text of each value in it that may be absent, its body's included. Its operands come first,
    /// in their order. Generated code and the runtime both go by the places in this list.
    pub fn values(&self) -> Vec<String> {
        let mut values = Vec::from_iter(self.kind.operands().into_iter().map(Operand::to_string));
        let all = std::iter::once(self).chain(self.body.terms());
        for operand in all.flat_map(Self::operands) {
            let parts = match operand.path() {
                Some(path) => Vec::from_iter((0..=path.steps.len()).map(|steps| path.up_to(steps))),
                None => Vec::from_iter(operand.property().map(|_| operand.to_string())),
            };
            for part in parts {
                if !values.contains(&part) {
                    values.push(part);
                }
            }
        }
        values
    }

    /// It as `rule` spells it. A list such as `in {1, 2}` has no such text for each of its terms.
    pub fn spelling_in(&self, rule: &str) -> String {
        let standard = self.kind.to_string();
        let is_whole = |text: &&str| matches!(parse(text, RuleScope::Post, &[]), Ok((Syntax::Term(kind, _), _)) if kind.to_string() == standard);
        let written = (rule.get(self.span.clone())).filter(|text| !text.contains('\n'));
        (written.filter(is_whole)).map_or(standard, |it| it.trim().to_owned())
    }

    /// The call, if it is one of a predicate or a named rule.
    pub fn predicate(&self) -> Option<&Predicate> {
        let Kind::Predicate(call) = &self.kind else {
            return None;
        };
        Some(call)
    }

    /// The `any` or `all` that it is, with its body.
    pub fn quantifier(&self) -> Option<(&Quantifier, &Logic<Term>)> {
        let Kind::Quantifier(quantifier) = &self.kind else {
            return None;
        };
        Some((quantifier, &self.body))
    }

    /// That body. Any other term has one that never holds.
    pub fn body(&self) -> &Logic<Term> {
        &self.body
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
