use std::ops::Range;

use super::{Demand, Part, Step};
use crate::ParseError;
use crate::rule::Logic;
use crate::suggest::nearest;

const MAX_LENGTH: usize = 8 * 1024;
const SHAPE: &str = "write execution(* crate::service..*::find*(..)) or within(crate::service..*)";
const NO_SUBTYPES: &str =
    "write `*..Name` with no `+`: it matches a trait's implementations in every module";
const BY_NAME: &str = "pick those functions by their names";
const UNSUPPORTED: &str = "adviceexecution args bean call cflow cflowbelow get handler if \
    initialization preinitialization set staticinitialization target this withincode";

pub(super) fn pointcut(text: &str, krate: &str) -> Result<Logic<Part>, ParseError> {
    let mut parser = Parser::new(text, krate)?;
    let node = parser.any(0)?;
    parser.end("`&&`, `||` or the end", SHAPE)?;
    Ok(node)
}

pub(super) fn module(text: &str, krate: &str) -> Result<Vec<Step>, ParseError> {
    let mut parser = Parser::new(text, krate)?;
    let steps = parser.path()?;
    let help = "write a module, as in crate::service";
    parser.end("the end of the path", help)?;
    Ok(steps)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    krate: &'a str,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, krate: &'a str) -> Result<Self, ParseError> {
        ParseError::check_length(text, "pointcut", MAX_LENGTH)?;
        let rest = text.trim_start();
        Ok(Self { text, rest, krate })
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// The name, with any `*` in it, that comes next.
    fn word(&self) -> &'a str {
        let is_part = |c: char| c.is_alphanumeric() || c == '_' || c == '*';
        let end = self.rest.find(|c| !is_part(c));
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    fn here(&self) -> Range<usize> {
        let first = self.rest.chars().next().map_or(0, char::len_utf8);
        self.offset()..self.offset() + self.word().len().max(first)
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let rest = self.rest.strip_prefix(symbol);
        self.rest = rest.map_or(self.rest, str::trim_start);
        rest.is_some()
    }

    fn eat_operator(&mut self, symbol: &str, word: &str) -> bool {
        self.eat(symbol) || (self.word().eq_ignore_ascii_case(word) && self.eat(self.word()))
    }

    fn error(&self, message: impl AsRef<str>, help: impl AsRef<str>) -> ParseError {
        ParseError::new(self.text, self.here(), message, help)
    }

    fn expected(&self, what: &str, help: &str) -> ParseError {
        let ends = format!("the pointcut ends where {what} should follow");
        let (message, help) = match &self.text[self.here()] {
            "" => (&*ends, help),
            "+" => ("subtype patterns are not supported", NO_SUBTYPES),
            "@" => ("annotation patterns are not supported", SHAPE),
            "throws" => ("`throws` is not supported", BY_NAME),
            found => (&*format!("expected {what}, found `{found}`"), help),
        };
        self.error(message, help)
    }

    fn expect(&mut self, symbol: &str) -> Result<(), ParseError> {
        if self.eat(symbol) {
            return Ok(());
        }
        Err(self.expected(&format!("`{symbol}`"), SHAPE))
    }

    fn end(&self, what: &str, help: &str) -> Result<(), ParseError> {
        if self.rest.is_empty() {
            return Ok(());
        }
        Err(self.expected(what, help))
    }

    fn any(&mut self, depth: usize) -> Result<Logic<Part>, ParseError> {
        let mut nodes = vec![self.all(depth)?];
        while self.eat_operator("||", "or") {
            nodes.push(self.all(depth)?);
        }
        Ok(Logic::any(nodes))
    }

    fn all(&mut self, depth: usize) -> Result<Logic<Part>, ParseError> {
        let mut nodes = vec![self.unary(depth)?];
        while self.eat_operator("&&", "and") {
            nodes.push(self.unary(depth)?);
        }
        Ok(Logic::all(nodes))
    }

    fn unary(&mut self, depth: usize) -> Result<Logic<Part>, ParseError> {
        let at = self.here();
        if self.eat_operator("!", "not") {
            ParseError::check_depth(self.text, at, depth)?;
            return Ok(self.unary(depth + 1)?.negated());
        }
        match self.word() {
            "" if self.eat("(") => {
                ParseError::check_depth(self.text, at, depth)?;
                let inner = self.any(depth + 1)?;
                self.expect(")")?;
                Ok(inner)
            }
            word @ ("execution" | "within") => {
                self.eat(word);
                self.expect("(")?;
                let nodes = match word {
                    "within" => vec![Demand::Within(self.path()?)],
                    _ => self.execution()?,
                };
                self.expect(")")?;
                let text = self.text[at.start..self.offset()].trim_end();
                Ok(Logic::Leaf(Part(text.to_owned(), nodes), true))
            }
            word if UNSUPPORTED.split(' ').any(|known| known == word) => {
                Err(self.error(format!("`{word}` pointcuts are not supported"), SHAPE))
            }
            word => {
                let help = nearest(word, ["execution", "within"])
                    .map_or(SHAPE.to_owned(), |known| format!("did you mean `{known}`?"));
                Err(self.expected("`execution` or `within`", &help))
            }
        }
    }

    fn execution(&mut self) -> Result<Vec<Demand>, ParseError> {
        let mut nodes = Vec::new();
        if matches!(self.word(), "public" | "pub") {
            self.eat(self.word());
            nodes.push(Demand::Public);
        }
        if self.word() != "*" || !self.rest[1..].starts_with(char::is_whitespace) {
            let help = "only `public` and the return type `*` may stand before the name, \
                        as in execution(public * find*(..))";
            return Err(self.expected("the return type `*` and a space", help));
        }
        self.eat("*");
        let mut owner = self.path()?;
        if let Some(Step::Glob(name)) = owner.pop() {
            nodes.push(Demand::Named(name));
        }
        if owner.last() == Some(&Step::Gap) {
            owner.push(Step::Glob("*".to_owned()));
        }
        nodes.push(self.parameters()?);
        if !owner.is_empty() {
            nodes.push(Demand::Within(owner));
        }
        Ok(nodes)
    }

    fn parameters(&mut self) -> Result<Demand, ParseError> {
        self.expect("(")?;
        let mut steps = Vec::new();
        while !self.eat(")") {
            if !steps.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`", SHAPE));
            }
            let help = "write `*` for one parameter, and `..` for any number";
            steps.push(match self.word() {
                "*" if self.eat("*") => Step::Glob("*".to_owned()),
                "" if self.eat("..") => Step::Gap,
                "" => return Err(self.expected("a parameter", help)),
                _ => {
                    let help = format!("{BY_NAME}; `*` is one parameter of any type");
                    return Err(self.error("parameter types are not supported", help));
                }
            });
        }
        Ok(Demand::Parameters(steps))
    }

    /// Names with separators between them. It starts and ends with a name.
    fn path(&mut self) -> Result<Vec<Step>, ParseError> {
        let mut steps = Vec::new();
        loop {
            self.eat("r#");
            let word = self.word();
            let name = match word {
                "" => return Err(self.expected("a name or `*`", SHAPE)),
                "crate" if steps.is_empty() => self.krate,
                "crate" | "self" | "super" => {
                    let help = "start the path with `crate`, or with a crate's name";
                    return Err(self.error(format!("`{word}` cannot stand here"), help));
                }
                _ if word.contains("**") => {
                    let help = "`*` stays inside one name, and `..` spans any number of modules";
                    return Err(self.error("`**` is not a wildcard in a pointcut", help));
                }
                _ => word,
            };
            steps.push(Step::Glob(name.to_owned()));
            self.eat(word);
            if self.eat("..") {
                steps.push(Step::Gap);
            } else if !self.eat("::") && !self.eat(".") {
                return Ok(steps);
            }
        }
    }
}
