//! Values, and the comparisons between them.

use std::ops::Range;

use super::field::CREDENTIALS;
use super::lexer::{Kind, Token};
use super::parser::{Parser, Place};
use super::{CallPath, Expr, Field, Operand, Operator, Root};
use crate::ParseError;
use crate::suggest::nearest;

/// The generated code nests once for each field.
const MAX_FIELDS: usize = 16;

pub(super) const VALUE_WORDS: [&str; 5] = [
    "authentication",
    "principal",
    "credentials",
    "returnObject",
    "filterObject",
];

/// What kind of value an operand is, where the rule alone tells.
fn sort(operand: &Operand) -> Option<&'static str> {
    match operand {
        Operand::Null | Operand::Call(_) => None,
        Operand::Integer(_) | Operand::Float(_) => Some("a number"),
        Operand::Flag(_) => Some("a flag"),
        Operand::Caller(field) if field.is_flag() => Some("a flag"),
        Operand::Caller(_) | Operand::Text(_) => Some("a text"),
    }
}

fn is_literal(operand: &Operand) -> bool {
    !matches!(operand, Operand::Caller(_) | Operand::Call(_))
}

impl<'a> Parser<'a> {
    pub fn comparison(&mut self, negated: bool) -> Result<Expr, ParseError> {
        let start = self.peek().at.start;
        let left = self.operand()?;
        let Kind::Compare(operator) = self.peek().kind else {
            return self.flag(left, start);
        };
        self.next();
        let right = self.operand()?;
        let error = |message: &str, help: &str| Err(self.error(self.since(start), message, help));
        if negated {
            return error(
                "`not` binds to the first value only, not to the comparison",
                "put the comparison in brackets: !(a == b)",
            );
        }
        if is_literal(&left) && is_literal(&right) {
            return error(
                "this compares two constants, so it is the same for every caller",
                "take the quotes off the property or the argument",
            );
        }
        let sorts = (sort(&left), sort(&right));
        if let (Some(a), Some(b)) = sorts
            && a != b
        {
            let help = if operator.is_equality() {
                "a text goes in quotes; a flag is `true` or `false`"
            } else {
                "texts are ordered by the alphabet, so read the number in a predicate"
            };
            return error(&format!("cannot compare {a} with {b}"), help);
        }
        let unordered = left == Operand::Null
            || right == Operand::Null
            || sorts.0.or(sorts.1) == Some("a flag");
        if unordered && !operator.is_equality() {
            return error("`null` and flags have no order", "use `==` or `!=`");
        }
        Ok(match left {
            Operand::Null => Expr::Compare(right, operator, left),
            _ => Expr::Compare(left, operator, right),
        })
    }

    fn flag(&self, operand: Operand, start: usize) -> Result<Expr, ParseError> {
        let help = match operand {
            Operand::Flag(value) => return Ok(Expr::Const(value)),
            Operand::Caller(field) if !field.is_flag() => "compare it with `==` or `!=`".to_owned(),
            Operand::Caller(_) | Operand::Call(_) => {
                return Ok(Expr::Compare(operand, Operator::Eq, Operand::Flag(true)));
            }
            Operand::Text(text) => format!("did you mean hasRole('{text}')?"),
            _ => "compare it with an argument".to_owned(),
        };
        Err(self.error(self.since(start), "this is a value, not a condition", help))
    }

    pub fn operand(&mut self) -> Result<Operand, ParseError> {
        let token = self.peek().clone();
        match token.kind {
            Kind::Text(text) => {
                self.next();
                Ok(Operand::Text(text))
            }
            Kind::Digits | Kind::Minus => self.number(),
            Kind::Hash => {
                self.next();
                let name = self.name("an argument's name", "write #name")?;
                let at = self.since(token.at.start);
                self.require_attribute(at.clone(), "an argument")?;
                self.call_path(Root::Argument(name.text.to_owned()), at)
            }
            Kind::Word => {
                self.next();
                self.named_value(&token)
            }
            _ => Err(self.expected("a value", "write a quoted text, a number or a property")),
        }
    }

    fn named_value(&mut self, word: &Token<'_>) -> Result<Operand, ParseError> {
        let (root, place, help) = match word.text {
            text if text.eq_ignore_ascii_case("null") => return Ok(Operand::Null),
            text if text.eq_ignore_ascii_case("true") => return Ok(Operand::Flag(true)),
            text if text.eq_ignore_ascii_case("false") => return Ok(Operand::Flag(false)),
            "authentication" | "principal" | "credentials" => return self.property(word),
            "returnObject" => (
                Root::Returned,
                Place::Post,
                "test an argument instead; `post` has it, but only once the body has run, \
                 so it suits a function that only reads",
            ),
            "filterObject" => (
                Root::Element,
                Place::Filter,
                "only `pre_filter` and `post_filter` have it; keep the other conditions where they are",
            ),
            _ => return Err(self.unknown_word(word)),
        };
        self.require_attribute(word.at.clone(), &format!("`{}`", word.text))?;
        if self.place != place {
            let message = format!("`{}` does not exist here", word.text);
            return Err(self.error(word.at.clone(), message, help));
        }
        self.call_path(root, word.at.clone())
    }

    fn property(&mut self, root: &Token<'_>) -> Result<Operand, ParseError> {
        let fields = self.fields()?;
        let mut path = vec![root.text];
        path.extend(fields.iter().map(String::as_str));
        let help = match path.as_slice() {
            ["principal"] | ["authentication", "name" | "principal"] => {
                return Ok(Operand::Caller(Field::Principal));
            }
            ["credentials", name] | ["authentication", "credentials", name] => {
                if let Some(field) = Field::of_credentials(name) {
                    return Ok(Operand::Caller(field));
                }
                let names = CREDENTIALS.map(|(name, _)| name);
                match nearest(name, names) {
                    Some(known) => format!("did you mean `credentials.{known}`?"),
                    None => format!("rules can compare {}", names[..11].join(", ")),
                }
            }
            _ => "write `authentication.name`, `principal`, or a field such as `credentials.nif`"
                .to_owned(),
        };
        let message = format!("unknown property `{}`", path.join("."));
        Err(self.error(self.since(root.at.start), message, help))
    }

    fn call_path(&mut self, root: Root, at: Range<usize>) -> Result<Operand, ParseError> {
        let fields = self.fields()?;
        if self.peek().kind == Kind::Open {
            return Err(self.error(
                self.since(at.start),
                "a rule reads fields, and calls no methods",
                "call it from a predicate: @check(#argument) or @self.check(#argument)",
            ));
        }
        Ok(Operand::Call(CallPath { root, fields, at }))
    }

    pub fn fields(&mut self) -> Result<Vec<String>, ParseError> {
        let mut fields = Vec::new();
        while self.eat(&Kind::Dot).is_some() {
            let field = match self.eat(&Kind::Digits) {
                Some(index) => index,
                None => self.name("a field's name", "name the field, or remove the dot")?,
            };
            if fields.len() == MAX_FIELDS {
                let help = format!("the limit is {MAX_FIELDS}");
                return Err(self.error(field.at, "too many fields in one path", help));
            }
            fields.push(field.text.to_owned());
        }
        Ok(fields)
    }

    pub fn name(&mut self, what: &str, help: &str) -> Result<Token<'a>, ParseError> {
        self.eat(&Kind::Word)
            .ok_or_else(|| self.expected(what, help))
    }

    pub fn require_attribute(&self, at: Range<usize>, what: &str) -> Result<(), ParseError> {
        if self.place != Place::Detached {
            return Ok(());
        }
        let message = format!("{what} needs the call, which this rule does not see");
        let help = "such a rule belongs on an attribute, #[secured(access = \"..\")]; \
                    write all of it there, as it replaces a pointcut's";
        Err(self.error(at, message, help))
    }

    fn number(&mut self) -> Result<Operand, ParseError> {
        let start = self.peek().at.start;
        let sign = self.eat(&Kind::Minus).map_or("", |minus| minus.text);
        let digits = |parser: &mut Self| match parser.eat(&Kind::Digits) {
            Some(digits) => Ok(digits.text),
            None => Err(parser.expected("digits", "write a number such as 500, -3 or 0.25")),
        };
        let whole = digits(self)?;
        let number = if self.eat(&Kind::Dot).is_some() {
            let float = format!("{sign}{whole}.{}", digits(self)?).parse::<f64>();
            float.ok().filter(|n| n.is_finite()).map(Operand::Float)
        } else {
            format!("{sign}{whole}").parse().ok().map(Operand::Integer)
        };
        let help = "a whole number must fit an i128, and any other an f64";
        number.ok_or_else(|| self.error(self.since(start), "this number is too large", help))
    }
}
