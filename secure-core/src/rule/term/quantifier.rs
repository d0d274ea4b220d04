use std::fmt;

use super::{Input, Meaning, Operand, Parsed, Syntax};
use crate::ParseError;
use crate::rule::cursor::{Cursor, RuleScope};
use crate::rule::lexer::Symbol;
use crate::rule::logic::Connective;

/// `any` or `all`: the `or`, or the `and`, of a condition for each element.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantifier {
    /// Where the elements come from.
    pub elements: Elements,
    /// `Or` for `any`, and `And` for `all`.
    pub connective: Connective,
    /// What the body calls an element.
    pub variable: String,
    /// The condition.
    pub body: Box<Syntax>,
}

/// What a [`Quantifier`] goes through.
#[derive(Clone, Debug, PartialEq)]
pub enum Elements {
    /// A collection in memory.
    Collection(Operand),
    /// The rows of the table of the type at this path.
    Table(Vec<String>),
    /// The row of such a table that has this key, and all above it.
    Ancestors(Vec<String>, Operand),
}

impl Elements {
    /// The path of the type, if they are a table's rows.
    pub fn table(&self) -> Option<&[String]> {
        match self {
            Self::Collection(_) => None,
            Self::Table(path) | Self::Ancestors(path, _) => Some(path),
        }
    }

    /// Reads `Share` before `::any(|`, or `Folder::ancestors(key)`, if one of them comes next.
    pub(in crate::rule) fn read_table(cursor: &mut Cursor<'_>) -> Result<Option<Self>, ParseError> {
        let is_separator =
            |count: &usize| cursor.ahead(2 * count + 1).symbol == Symbol::PathSeparator;
        let count = (0..).take_while(is_separator).count();
        let is_call = count > 0 && cursor.ahead(2 * count + 1).symbol == Symbol::Open;
        let function = cursor.ahead(2 * count).text;
        if !is_call || !["any", "all", "ancestors"].contains(&function) {
            return Ok(None);
        }
        let (start, mut path) = (cursor.peek().at.start, Vec::new());
        for at in 0..count {
            if at > 0 {
                cursor.next();
            }
            path.push(
                cursor
                    .name("a name", "name the table's type")?
                    .text
                    .to_owned(),
            );
        }
        if matches!(cursor.scope, RuleScope::RunTime | RuleScope::Pointcut) {
            let help = "such a rule belongs on an attribute, with its `db`, or in a #[rule]";
            return cursor.refuse(start, "this rule has no database to ask", help);
        }
        if function != "ancestors" {
            return Ok(Some(Self::Table(path)));
        }
        cursor.next();
        cursor.next();
        match cursor.arguments()?.as_slice() {
            [key] if !matches!(key.operand, Operand::Null | Operand::Mutable(_)) => {
                Ok(Some(Self::Ancestors(path, key.operand.clone())))
            }
            _ => cursor.refuse(start, "`ancestors` takes the key of one row", ANCESTORS),
        }
    }

    /// The elements of `value`. In Rust `any` follows an `.iter()`, so it may here.
    pub(in crate::rule) fn of(mut value: Operand) -> Self {
        if let Operand::Path(path) = &mut value {
            (path.steps).pop_if(|last| last.name == "iter" && last.arguments == Some(Vec::new()));
        }
        Self::Collection(value)
    }
}

const ANCESTORS: &str = "write Folder::ancestors(#doc.folder).any(|f| f.owner == principal.id)";

impl Quantifier {
    /// Reads from the `.` or the `::` before `any` on. The `elements` began at `start`.
    pub(in crate::rule) fn read(
        elements: Elements,
        cursor: &mut Cursor<'_>,
        start: usize,
        read_body: impl FnOnce(&mut Cursor<'_>) -> Parsed,
    ) -> Parsed {
        let variable = match (&elements, cursor.closure_ahead()) {
            (Elements::Collection(value), _) if value.path().is_none() => {
                let help =
                    "name a collection of the call or of your user, such as `principal.teams`";
                return cursor.refuse(start, "this is no collection", help);
            }
            (_, Some(variable)) => variable.to_owned(),
            (Elements::Ancestors(..), None) => {
                return cursor.refuse(
                    start,
                    "`ancestors` is followed by `any` or `all`",
                    ANCESTORS,
                );
            }
            (_, None) => {
                let help = "write Share::any(|s| s.user == principal.id)";
                return cursor.refuse(start, "a table is asked with a closure", help);
            }
        };
        let [_, function, open, parameter] = [(); 4].map(|()| cursor.next());
        if cursor.is_taken(&variable) {
            let message = format!("`{variable}` already means something here");
            return Err(cursor.error(parameter.at, &message, "give the element another name"));
        }
        let was_in_table = cursor.is_in_table;
        cursor.is_in_table |= elements.table().is_some();
        cursor.variables.push(variable.clone());
        let body = Box::new(read_body(cursor)?);
        cursor.variables.pop();
        cursor.is_in_table = was_in_table;
        cursor.close(&open)?;
        let connective = match function.text {
            "any" => Connective::Or,
            _ => Connective::And,
        };
        let quantifier = Self {
            elements,
            connective,
            variable,
            body,
        };
        Ok(cursor.term(quantifier, start))
    }

    /// Whether it takes one element for it to come out as `wanted`. Otherwise it takes each, and so
    /// it does come out so if there is none.
    pub fn needs_one(&self, wanted: bool) -> bool {
        self.connective.decisive() == wanted
    }
}

/// The body's terms are terms of their own, so this tells only of the elements.
impl Meaning for Quantifier {
    fn inputs(&self) -> &'static [Input] {
        match self.elements.table() {
            Some(_) => &[Input::Element, Input::Table],
            None => &[Input::Element],
        }
    }

    fn operands(&self) -> Vec<&Operand> {
        match &self.elements {
            Elements::Collection(value) | Elements::Ancestors(_, value) => vec![value],
            Elements::Table(_) => Vec::new(),
        }
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        match &mut self.elements {
            Elements::Collection(value) | Elements::Ancestors(_, value) => vec![value],
            Elements::Table(_) => Vec::new(),
        }
    }

    fn item(&self) -> Option<&[String]> {
        self.elements.table()
    }
}

/// All that stands before `any` or `all`.
impl fmt::Display for Elements {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Collection(value) => write!(f, "{value}."),
            Self::Table(path) => write!(f, "{}::", path.join("::")),
            Self::Ancestors(path, key) => write!(f, "{}::ancestors({key}).", path.join("::")),
        }
    }
}

impl fmt::Display for Quantifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = match self.connective {
            Connective::Or => "any",
            Connective::And => "all",
        };
        let (elements, variable, body) = (&self.elements, &self.variable, &self.body);
        write!(f, "{elements}{function}(|{variable}| {body})")
    }
}
