//! Values: literals, properties of the caller, and paths.

use std::ops::Range;

use super::field::CREDENTIALS;
use super::lexer::{Kind, Token};
use super::parser::{Parser, Place};
use super::{CallPath, Field, Operand, Root, Step};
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

impl<'a> Parser<'a> {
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
            Kind::Word if self.ahead(1).kind == Kind::PathSeparator => self.rust_value(),
            Kind::Word => {
                self.next();
                self.named_value(&token)
            }
            Kind::Lend => Err(self.error(
                token.at,
                "only a predicate takes a `&mut`",
                "remove it: a rule borrows each value by itself",
            )),
            _ => Err(self.expected("a value", "write a quoted text, a number or a property")),
        }
    }

    /// The segments of a path, from `first` on.
    pub fn segments(&mut self, first: &Token<'_>) -> Result<Vec<String>, ParseError> {
        let mut path = vec![first.text.to_owned()];
        while self.eat(&Kind::PathSeparator).is_some() {
            path.push(
                self.name("a name", "finish the path, as in `module::name`")?
                    .text
                    .to_owned(),
            );
        }
        Ok(path)
    }

    fn rust_value(&mut self) -> Result<Operand, ParseError> {
        let first = self.next();
        let path = self.segments(&first)?;
        let at = self.since(first.at.start);
        self.require_types(at.clone(), &format!("`{}`", path.join("::")))?;
        if self.peek().kind == Kind::Open {
            let help = "name a constant or a variant with no fields; a function of the caller is a predicate, `@module::check(..)`";
            return Err(self.error(
                at,
                "a path in a rule is a value, and cannot be called",
                help,
            ));
        }
        self.call_path(Root::Value(path), at)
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
        let is_long = root.text == "authentication"
            && self.peek().kind == Kind::Dot
            && self.ahead(1).text == "principal"
            && self.ahead(2).kind == Kind::Dot;
        if is_long {
            self.next();
            self.next();
        }
        if is_long || (root.text == "principal" && self.peek().kind == Kind::Dot) {
            let at = self.since(root.at.start);
            self.require_types(at.clone(), "a field of the principal")?;
            return self.call_path(Root::Principal, at);
        }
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
        let mut steps = Vec::new();
        while let Some(name) = self.field(steps.len())? {
            if name == "await" {
                let help = "ask a predicate that makes the call: @check(#argument).await";
                return Err(self.error(
                    self.since(at.start),
                    "only a predicate can be awaited",
                    help,
                ));
            }
            let mut arguments = None;
            if self.peek().kind == Kind::Open {
                let mut given = Vec::new();
                for (argument, at) in self.arguments()? {
                    if matches!(argument, Operand::Null | Operand::Lent(_)) {
                        let help = "pass a value, which the method gets by `&`";
                        return Err(self.error(
                            at,
                            "a method in a rule takes no `null` and no `&mut`",
                            help,
                        ));
                    }
                    given.push(argument);
                }
                arguments = Some(given);
            }
            steps.push(Step { name, arguments });
        }
        Ok(Operand::Call(CallPath { root, steps, at }))
    }

    pub fn fields(&mut self) -> Result<Vec<String>, ParseError> {
        let mut fields = Vec::new();
        while let Some(field) = self.field(fields.len())? {
            fields.push(field);
        }
        Ok(fields)
    }

    /// What follows a dot, if one comes next, after so many others.
    fn field(&mut self, before: usize) -> Result<Option<String>, ParseError> {
        if self.eat(&Kind::Dot).is_none() {
            return Ok(None);
        }
        let field = match self.eat(&Kind::Digits) {
            Some(index) => index,
            None => self.name("a field's name", "name the field, or remove the dot")?,
        };
        if before == MAX_FIELDS {
            let help = format!("the limit is {MAX_FIELDS}");
            return Err(self.error(field.at, "too many fields in one path", help));
        }
        Ok(Some(field.text.to_owned()))
    }

    pub fn name(&mut self, what: &str, help: &str) -> Result<Token<'a>, ParseError> {
        self.eat(&Kind::Word)
            .ok_or_else(|| self.expected(what, help))
    }

    pub fn require_types(&self, at: Range<usize>, what: &str) -> Result<(), ParseError> {
        if self.place != Place::Detached {
            return Ok(());
        }
        let message = format!(
            "{what} needs the program's types, which a rule that is read at run time does not know"
        );
        let help = "put the rule on an attribute, a #[rule] or a pointcut; here a role goes in quotes, \
                    and `principal` alone is the caller's name";
        Err(self.error(at, message, help))
    }

    pub fn require_attribute(&self, at: Range<usize>, what: &str) -> Result<(), ParseError> {
        if !matches!(self.place, Place::Detached | Place::Pointcut) {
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
