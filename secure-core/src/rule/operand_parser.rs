//! Reads operands: literals, properties of the caller, and paths.

use std::ops::Range;

use super::cursor::{Cursor, RuleScope};
use super::field::{CREDENTIALS, Field};
use super::lexer::{BORROWED, Symbol, Token};
use super::operand::{Operand, Root, Step, ValuePath};
use crate::ParseError;
use crate::suggest::nearest;

const MAX_FIELDS: usize = 16;

pub(super) const VALUE_WORDS: [&str; 5] = [
    "authentication",
    "principal",
    "credentials",
    "returnObject",
    "filterObject",
];

pub(super) const NO_VALUE: [&str; 2] = [
    "a predicate answers yes or no, and gives no value to compare",
    "let it do the comparing, as in @has_rank(Rank::Admin); a method gives a value, as in `principal.rank() >= Rank::Admin`",
];

pub(super) struct Argument {
    pub operand: Operand,
    pub at: Range<usize>,
}

impl Operand {
    /// Reads the `db` of a `#[secured]`.
    pub fn database(text: &str) -> Result<Self, ParseError> {
        ParseError::check_length(text, "`db`", 1024)?;
        let mut cursor = Cursor::new(text, RuleScope::Access)?;
        let operand = match cursor.eat(&Symbol::Mutable) {
            Some(sign) => cursor.mutable(sign.at.start)?,
            None => cursor.operand()?,
        };
        let is_plain =
            |path: &ValuePath| path.root != Root::Principal && path.arguments().next().is_none();
        if operand.path().is_some_and(is_plain) && cursor.peek().symbol == Symbol::End {
            return Ok(operand);
        }
        let help = "name an argument or a field of one: `#pool`, `#self.pool` or `&mut #tx`";
        Err(cursor.error(0..text.len(), "this is no database", help))
    }

    /// Reads a `resource`, which is a value of the call.
    pub fn resource(text: &str, scope: RuleScope) -> Result<Self, ParseError> {
        ParseError::check_length(text, "`resource`", 1024)?;
        let help = "name one value of the call, such as `#id` or `#doc.id`; the event already has the function and the user";
        let refusal = || ParseError::new(text, 0..text.len(), "this names no row", help);
        if !["#", "returnObject"]
            .iter()
            .any(|start| text.trim_start().starts_with(start))
        {
            return Err(refusal());
        }
        let mut cursor = Cursor::new(text, scope)?;
        let operand = cursor.operand()?;
        let reads_caller = |it: &&Self| {
            it.property().is_some() || it.path().is_some_and(|it| it.root == Root::Principal)
        };
        let is_plain = !operand.with_nested().iter().any(reads_caller);
        (is_plain && cursor.peek().symbol == Symbol::End)
            .then_some(operand)
            .ok_or_else(refusal)
    }
}

impl Cursor<'_> {
    pub fn operand(&mut self) -> Result<Operand, ParseError> {
        let token = self.peek().clone();
        match token.symbol {
            Symbol::Text(text) => {
                self.next();
                Ok(Operand::Text(text))
            }
            Symbol::Digits | Symbol::Minus => self.number(),
            Symbol::Hash => {
                self.next();
                let name = self.name("an argument's name", "write #name")?;
                let at = self.since(token.at.start);
                self.require_call(at.clone(), "an argument")?;
                self.value_path(Root::Argument(name.text.to_owned()), at)
            }
            Symbol::Word if self.ahead(1).symbol == Symbol::PathSeparator => self.rust_value(),
            Symbol::Word => {
                self.next();
                self.named_value(&token)
            }
            Symbol::Mutable => {
                Err(self.error(token.at, "only a predicate takes a `&mut`", BORROWED))
            }
            Symbol::At => Err(self.error(token.at, NO_VALUE[0], NO_VALUE[1])),
            _ => Err(self.expected("a value", "write a quoted text, a number or a property")),
        }
    }

    /// The segments of a path, from `first` on.
    pub fn segments(&mut self, first: &Token<'_>) -> Result<Vec<String>, ParseError> {
        let mut path = vec![first.text.to_owned()];
        while self.eat(&Symbol::PathSeparator).is_some() {
            let name = self.name("a name", "finish the path, as in `module::name`")?;
            path.push(name.text.to_owned());
        }
        Ok(path)
    }

    fn rust_value(&mut self) -> Result<Operand, ParseError> {
        let first = self.next();
        let path = self.segments(&first)?;
        let at = self.since(first.at.start);
        self.require_types(at.clone(), &format!("`{}`", path.join("::")))?;
        if self.peek().symbol == Symbol::Open {
            let help = "name a constant or a variant with no fields; a function of the caller is a predicate, `@module::check(..)`";
            let message = "a path in a rule is a value, and cannot be called";
            return Err(self.error(at, message, help));
        }
        self.value_path(Root::Item(path), at)
    }

    fn named_value(&mut self, word: &Token<'_>) -> Result<Operand, ParseError> {
        let (root, scope, help) = match word.text {
            text if text.eq_ignore_ascii_case("null") => return Ok(Operand::Null),
            text if text.eq_ignore_ascii_case("true") => return Ok(Operand::Flag(true)),
            text if text.eq_ignore_ascii_case("false") => return Ok(Operand::Flag(false)),
            text if self.variables.iter().any(|name| name == text) => {
                return self.value_path(Root::Variable(text.to_owned()), word.at.clone());
            }
            "authentication" | "principal" | "credentials" => return self.property(word),
            "returnObject" => (
                Root::Returned,
                RuleScope::Post,
                "test an argument instead; `post` has it, but only once the body has run, \
                 so it suits a function that only reads",
            ),
            "filterObject" => (
                Root::Element,
                RuleScope::Filter,
                "only `pre_filter` and `post_filter` have it; keep the other conditions where they are",
            ),
            _ => return Err(self.unknown_word(word)),
        };
        self.require_call(word.at.clone(), &format!("`{}`", word.text))?;
        if self.scope != scope {
            let message = format!("`{}` does not exist here", word.text);
            return Err(self.error(word.at.clone(), &message, help));
        }
        self.value_path(root, word.at.clone())
    }

    fn property(&mut self, root: &Token<'_>) -> Result<Operand, ParseError> {
        let is_long = root.text == "authentication"
            && self.peek().symbol == Symbol::Dot
            && self.ahead(1).text == "principal"
            && self.ahead(2).symbol == Symbol::Dot;
        if is_long {
            self.next();
            self.next();
        }
        if is_long || (root.text == "principal" && self.peek().symbol == Symbol::Dot) {
            let at = self.since(root.at.start);
            self.require_types(at.clone(), "a field of the principal")?;
            return self.value_path(Root::Principal, at);
        }
        let fields = self.fields()?;
        let mut path = vec![root.text];
        path.extend(fields.iter().map(String::as_str));
        let help = match path.as_slice() {
            ["principal"] | ["authentication", "name" | "principal"] => {
                return Ok(Operand::Property(Field::Principal));
            }
            ["credentials", name] | ["authentication", "credentials", name] => {
                if let Some(field) = Field::of_credentials(name) {
                    return Ok(Operand::Property(field));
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
        self.refuse(root.at.start, &message, &help)
    }

    fn value_path(&mut self, root: Root, at: Range<usize>) -> Result<Operand, ParseError> {
        let mut steps = Vec::new();
        while let Some(name) = self.field(steps.len())? {
            if name == "await" {
                let help = "ask a predicate that makes the call: @check(#argument).await";
                return self.refuse(at.start, "only a predicate can be awaited", help);
            }
            let is_method = self.peek().symbol == Symbol::Open;
            let arguments = is_method.then(|| self.method_arguments()).transpose()?;
            steps.push(Step { name, arguments });
        }
        Ok(Operand::Path(ValuePath { root, steps, at }))
    }

    fn method_arguments(&mut self) -> Result<Vec<Operand>, ParseError> {
        let message = "a method in a rule takes no `null` and no `&mut`";
        let help = "pass a value, which the method gets by `&`";
        let each = self
            .arguments()?
            .into_iter()
            .map(|Argument { operand, at }| {
                let is_value = !matches!(operand, Operand::Null | Operand::Mutable(_));
                (is_value.then_some(operand)).ok_or_else(|| self.error(at, message, help))
            });
        each.collect()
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
        if self.closure_ahead().is_some() || self.eat(&Symbol::Dot).is_none() {
            return Ok(None);
        }
        let field = match self.eat(&Symbol::Digits) {
            Some(index) => index,
            None => self.name("a field's name", "name the field, or remove the dot")?,
        };
        if before == MAX_FIELDS {
            let help = format!("the limit is {MAX_FIELDS}");
            return Err(self.error(field.at, "too many fields in one path", &help));
        }
        Ok(Some(field.text.to_owned()))
    }

    pub fn arguments(&mut self) -> Result<Vec<Argument>, ParseError> {
        let open = self.next();
        ParseError::check_depth(self.text, open.at.clone(), self.open_calls)?;
        self.open_calls += 1;
        let mut arguments = Vec::new();
        while self.eat(&Symbol::Close).is_none() {
            if self.peek().symbol == Symbol::End {
                return Err(self.unclosed(&open));
            }
            if !arguments.is_empty() && self.eat(&Symbol::Comma).is_none() {
                let help = "put a comma between arguments, and close the bracket after the last";
                return Err(self.expected("`,` or `)`", help));
            }
            let token = self.peek().clone();
            if token.symbol == Symbol::Word
                && self.ahead(1).symbol != Symbol::PathSeparator
                && token.text.chars().all(|c| !c.is_lowercase())
                && !self.variables.iter().any(|name| name == token.text)
            {
                let message = format!("`{}` is not in quotes", token.text);
                let help = format!(
                    "write '{0}' if that is the name itself, or `self::{0}` if it is a constant",
                    token.text
                );
                return Err(self.error(token.at, &message, &help));
            }
            let operand = match self.eat(&Symbol::Mutable) {
                Some(sign) => self.mutable(sign.at.start)?,
                None => self.operand()?,
            };
            let at = self.since(token.at.start);
            arguments.push(Argument { operand, at });
        }
        self.open_calls -= 1;
        Ok(arguments)
    }

    fn mutable(&mut self, start: usize) -> Result<Operand, ParseError> {
        let is_place = |it: &ValuePath| matches!(it.root, Root::Argument(_)) && !it.calls_method();
        let help = "write `&mut #tx` or `&mut #self.connection`";
        match self.operand()? {
            Operand::Path(path) if is_place(&path) => Ok(Operand::Mutable(path)),
            _ => self.refuse(start, "`&mut` lends an argument, or a field of one", help),
        }
    }

    fn number(&mut self) -> Result<Operand, ParseError> {
        let start = self.peek().at.start;
        let sign = self.eat(&Symbol::Minus).map_or("", |minus| minus.text);
        let digits = |cursor: &mut Self| match cursor.eat(&Symbol::Digits) {
            Some(digits) => Ok(digits.text),
            None => Err(cursor.expected("digits", "write a number such as 500, -3 or 0.25")),
        };
        let whole = digits(self)?;
        let number = if self.eat(&Symbol::Dot).is_some() {
            let float = format!("{sign}{whole}.{}", digits(self)?).parse::<f64>();
            float.ok().filter(|n| n.is_finite()).map(Operand::Float)
        } else {
            format!("{sign}{whole}").parse().ok().map(Operand::Integer)
        };
        let help = "a whole number must fit an i128, and any other an f64";
        number.ok_or_else(|| self.error(self.since(start), "this number is too large", help))
    }
}
