//! Reads a rule's structure, and hands each term to the file of its kind.

use super::call::Call;
use super::cursor::{Cursor, RuleScope};
use super::lexer::{Symbol, Token};
use super::list;
use super::logic::Connective;
use super::operand_parser::VALUE_WORDS;
use super::term::{
    Comparison, Elements, Function, Membership, Parsed, Predicate, Quantifier, Syntax, functions,
};
use crate::ParseError;
use crate::suggest::nearest;

const MAX_LENGTH: usize = 64 * 1024;

/// Names that people expect, with what says the same here.
#[rustfmt::skip]
const EXPECTED: [(&str, &str); 6] = [
    ("isNotAnonymous", "isAuthenticated()"),
    ("isLoggedIn", "isAuthenticated()"),
    ("isNotAuthenticated", "isAnonymous()"),
    ("isUnauthenticated", "isAnonymous()"),
    ("hasNoRole", "isAuthenticated() and !hasAnyRole(..)"),
    ("hasNoAuthority", "isAuthenticated() and !hasAnyAuthority(..)"),
];

/// The words that stand without brackets, each with its function.
const BARE_WORDS: [(&str, &str); 6] = [
    ("permitAll", "permitAll"),
    ("denyAll", "denyAll"),
    ("anonymous", "isAnonymous"),
    ("rememberMe", "isRememberMe"),
    ("authenticated", "isAuthenticated"),
    ("fullyAuthenticated", "isFullyAuthenticated"),
];

/// A rule, and whether it has an `and` beside an `or` with no brackets.
/// It may read the elements that have the names of `variables`.
pub(super) fn parse(
    text: &str,
    scope: RuleScope,
    variables: &[String],
) -> Result<(Syntax, bool), ParseError> {
    ParseError::check_length(text, "rule", MAX_LENGTH)?;
    if text.trim().is_empty() {
        let help = "say who may call, as in hasRole('ADMIN'); `denyAll` lets nobody in";
        return Err(ParseError::new(text, 0..0, "the rule is empty", help));
    }
    if list::is_list(text) {
        return Ok((list::parse(text)?, false));
    }
    let mut cursor = Cursor::new(text, scope)?;
    cursor.variables = variables.to_vec();
    let rule = cursor.any(0)?;
    match cursor.peek().symbol {
        Symbol::End => Ok((rule, cursor.lacks_brackets)),
        _ => Err(cursor.missing_operator()),
    }
}

impl Cursor<'_> {
    fn any(&mut self, depth: usize) -> Parsed {
        let mut parts = vec![self.all(depth)?];
        while self.eat(&Symbol::Or).is_some() {
            parts.push(self.all(depth)?);
        }
        self.lacks_brackets |= parts.len() > 1 && parts.iter().any(|all| all.len() > 1);
        let parts = parts
            .into_iter()
            .map(|all| Syntax::join(Connective::And, all));
        Ok(Syntax::join(Connective::Or, parts.collect()))
    }

    fn all(&mut self, depth: usize) -> Result<Vec<Syntax>, ParseError> {
        let mut parts = vec![self.unary(depth)?];
        while self.eat(&Symbol::And).is_some() {
            parts.push(self.unary(depth)?);
        }
        Ok(parts)
    }

    fn unary(&mut self, depth: usize) -> Parsed {
        if let Some(not) = self.eat(&Symbol::Not) {
            ParseError::check_depth(self.text, not.at, depth)?;
            return Ok(Syntax::Not(Box::new(self.unary(depth + 1)?)));
        }
        if let Some(open) = self.eat(&Symbol::Open) {
            ParseError::check_depth(self.text, open.at.clone(), depth)?;
            let inner = self.any(depth + 1)?;
            return self.close(&open).map(|()| inner);
        }
        let word = self.peek().text;
        let bare = BARE_WORDS.iter().find(|(known, _)| *known == word);
        let help = "add the one that is missing, such as hasRole('ADMIN')";
        match (&self.peek().symbol, &self.ahead(1).symbol, bare) {
            (Symbol::At, ..) => Predicate::read(self),
            (Symbol::Word, Symbol::Open, _) => self.call(word),
            (Symbol::Word, Symbol::PathSeparator, _) => self.about_value(depth),
            (Symbol::Word, _, Some((_, name))) => self.call(name),
            (Symbol::Word | Symbol::Hash | Symbol::Text(_) | Symbol::Digits, ..)
            | (Symbol::Minus | Symbol::Mutable, ..) => self.about_value(depth),
            _ => Err(self.expected("a condition", help)),
        }
    }

    fn call(&mut self, name: &str) -> Parsed {
        let at = self.next().at;
        let Some((_, usage, read)) = function(name) else {
            return Err(self.error(at, &format!("unknown function `{name}`"), &instead_of(name)));
        };
        let arguments = match self.peek().symbol {
            Symbol::Open => self.arguments()?,
            _ => Vec::new(),
        };
        read(&Call {
            cursor: self,
            start: at.start,
            name,
            usage,
            arguments,
        })
    }

    /// A term that starts with a value or a table.
    fn about_value(&mut self, depth: usize) -> Parsed {
        let (start, is_after_not) = (self.peek().at.start, self.is_after(&Symbol::Not));
        let body = |cursor: &mut Cursor<'_>| {
            ParseError::check_depth(cursor.text, cursor.since(start), depth)?;
            cursor.any(depth + 1)
        };
        if let Some(table) = Elements::read_table(self)? {
            return Quantifier::read(table, self, start, body);
        }
        let value = self.operand()?;
        if self.closure_ahead().is_some() {
            return Quantifier::read(Elements::of(value), self, start, body);
        }
        let term = match (&self.peek().symbol, &self.ahead(1).symbol) {
            (&Symbol::Compare(operator), _) => {
                self.next();
                Comparison(value, operator, self.operand()?).checked(self, start)?
            }
            (Symbol::In, _) | (Symbol::Not, Symbol::In) => Membership::read(value, self, start)?,
            _ => return Comparison::flag(value, self, start),
        };
        if is_after_not {
            let message = "`not` binds to the first value only, not to the comparison";
            return self.refuse(start, message, "put the comparison in brackets: !(a == b)");
        }
        Ok(term)
    }

    /// Whether an element of this name could be taken for something else.
    pub fn is_taken(&self, name: &str) -> bool {
        let words = (BARE_WORDS.map(|(word, _)| word).into_iter()).chain(VALUE_WORDS);
        let variables = self.variables.iter().map(String::as_str);
        let is_literal = |it: &str| it.eq_ignore_ascii_case(name);
        words.chain(variables).any(|taken| taken == name)
            || ["null", "true", "false"].into_iter().any(is_literal)
    }

    pub fn unknown_word(&self, Token { text, at, .. }: &Token<'_>) -> ParseError {
        let known = (functions().map(|(name, ..)| *name))
            .chain(BARE_WORDS.map(|(word, _)| word))
            .chain(VALUE_WORDS);
        let shouts = !text.chars().any(char::is_lowercase);
        let help = match nearest(text, known) {
            _ if shouts => format!(
                "did you mean hasRole('{text}')? A constant has a path, as in `self::{text}`"
            ),
            Some(near) if let Some((_, usage, _)) = function(near) => format!("write {usage}"),
            Some(near) => format!("did you mean `{near}`?"),
            None if text.starts_with(char::is_uppercase) => format!(
                "a variant needs its enum, as in `Rank::{text}`; a fixed text goes in quotes"
            ),
            None => format!(
                "an argument is #{text}, and the caller's name is `principal`; only a fixed text goes in quotes"
            ),
        };
        let message = format!("`{text}` on its own means nothing in a rule");
        self.error(at.clone(), &message, &help)
    }
}

fn function(name: &str) -> Option<&'static Function> {
    functions().find(|(known, ..)| *known == name)
}

/// What to write for a function that does not exist.
fn instead_of(name: &str) -> String {
    if let Some((_, same)) = EXPECTED.iter().find(|(expected, _)| *expected == name) {
        return format!("write {same}");
    }
    match nearest(name, functions().map(|(known, ..)| *known)) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("to call a function of your own from an attribute, write `@{name}(..)`"),
    }
}
