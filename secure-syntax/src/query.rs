//! A `#[rule(.., query)]`, split into what is about the caller and what is about the row.

use std::ops::Range;

use secure_core::__private::{CallPath, Expr, Operand, Operator, Predicate, Root};
use syn::{Error, Result};

use crate::attr::RuleText;
use crate::named::RuleItem;
use crate::signature::unraw;

/// A rule that can become a query. Its row is its first parameter.
pub enum Query<'a> {
    /// A part that does not read the row.
    Settled(&'a Expr),
    /// A term that does.
    Row(RowTerm<'a>),
    /// The opposite.
    Not(Box<Query<'a>>),
    /// All of them.
    And(Vec<Query<'a>>),
    /// One of them.
    Or(Vec<Query<'a>>),
}

/// Each path here is the row or a field in it, unless it is said to be something else.
pub enum RowTerm<'a> {
    /// `field == null`.
    Null(&'a CallPath),
    /// A field, then a value that is not in the row.
    Compare(&'a CallPath, Operator, &'a Operand),
    /// Such a value, then a field.
    Mirrored(&'a Operand, Operator, &'a CallPath),
    /// Two fields.
    Fields(&'a CallPath, Operator, &'a CallPath),
    /// A field, and a collection that is not in the row.
    In(&'a CallPath, &'a CallPath),
    /// A call with this as its first argument, and the error to give unless that is a query rule.
    Rule(&'a Predicate, &'a CallPath, String),
}

impl<'a> Query<'a> {
    /// Refuses the first term that cannot become a query.
    pub fn of(item: &RuleItem, text: &'a RuleText) -> Result<Self> {
        let Some((row, _)) = item.parameters().next() else {
            let message = "a query rule needs a row\nhelp: make that its first parameter, as in `fn may_read(doc: &Doc);`";
            return Err(Error::new_spanned(&item.signature.ident, message));
        };
        let row = Root::Argument(unraw(row));
        Splitter { row, text }.split(&text.rule)
    }
}

struct Splitter<'a> {
    row: Root,
    text: &'a RuleText,
}

impl<'a> Splitter<'a> {
    fn split(&self, rule: &'a Expr) -> Result<Query<'a>> {
        let mut paths = rule.nodes().into_iter().flat_map(Expr::call_paths);
        let Some(first) = paths.find(|path| path.root == self.row) else {
            return Ok(Query::Settled(rule));
        };
        let each = |parts: &'a [Expr]| {
            parts
                .iter()
                .map(|part| self.split(part))
                .collect::<Result<_>>()
        };
        let term = match rule {
            Expr::Not(inner) => return Ok(Query::Not(Box::new(self.split(inner)?))),
            Expr::And(parts) => return each(parts).map(Query::And),
            Expr::Or(parts) => return each(parts).map(Query::Or),
            term => term,
        };
        self.refuse_methods(term)?;
        Ok(Query::Row(match term {
            Expr::Compare(_, Operator::Eq, Operand::Null) => RowTerm::Null(first),
            Expr::Compare(_, _, Operand::Null) => {
                return Ok(Query::Not(Box::new(Query::Row(RowTerm::Null(first)))));
            }
            Expr::Compare(Operand::Float(_), ..) | Expr::Compare(_, _, Operand::Float(_)) => {
                let help = "databases round fractions in their own ways; compare whole numbers, such as cents";
                return Err(self.error(first, "a query cannot compare with a fraction", help));
            }
            Expr::Compare(left, operator, right) => match (self.field(left), self.field(right)) {
                (Some(left), Some(right)) => RowTerm::Fields(left, *operator, right),
                (Some(_), None) => RowTerm::Compare(first, *operator, right),
                (None, _) => RowTerm::Mirrored(left, *operator, first),
            },
            Expr::In(_, collection) if collection.root == self.row => {
                let help = "a column has one value; keep the list on the caller's side, as in `#doc.id in principal.shared`";
                return Err(self.error(
                    collection,
                    "a query cannot look into a collection in the row",
                    help,
                ));
            }
            Expr::In(_, collection) => RowTerm::In(first, collection),
            Expr::Predicate(call) if call.receiver.is_none() => self.call(call, first)?,
            _ => {
                return Err(self.error(
                    first,
                    "a query cannot ask a predicate about the row",
                    FIELDS,
                ));
            }
        }))
    }

    fn call(&self, call: &'a Predicate, row: &'a CallPath) -> Result<RowTerm<'a>> {
        let mut others = call.arguments.iter().skip(1).filter_map(Operand::path);
        if let Some(late) = others.find(|path| path.root == self.row) {
            let help =
                "a predicate cannot; a #[rule(.., query)] can, as its first argument and no other";
            return Err(self.error(late, "this call cannot take the row in a query", help));
        }
        let name = call.path.join("::");
        let message = format!("a query cannot ask `{name}` about the row");
        let help = format!("if it is a #[rule], add `query` to it; if it is a predicate, {FIELDS}");
        Ok(RowTerm::Rule(
            call,
            row,
            self.error(row, &message, &help).to_string(),
        ))
    }

    fn refuse_methods(&self, term: &Expr) -> Result<()> {
        for path in term.call_paths() {
            if path.root == self.row && path.steps.iter().any(|step| step.arguments.is_some()) {
                return Err(self.error(path, "a query cannot call a method of the row", FIELDS));
            }
            if let Some(given) = path.arguments().find_map(|argument| self.field(argument)) {
                let help = "let the method return the values that pass, as in `#doc.org in principal.orgs()`";
                return Err(self.error(given, "a query cannot give the row to a method", help));
            }
        }
        Ok(())
    }

    fn field<'b>(&self, operand: &'b Operand) -> Option<&'b CallPath> {
        operand.path().filter(|path| path.root == self.row)
    }

    fn error(&self, path: &CallPath, message: &str, help: &str) -> Error {
        self.text
            .error(&self.extent(path), message.to_owned(), help.to_owned())
    }

    /// The bytes of `path`, up to the bracket of a method.
    fn extent(&self, path: &CallPath) -> Range<usize> {
        let text = self.text.literal.value();
        let rest = text.get(path.at.end..).unwrap_or_default();
        let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
        path.at.start..path.at.end + rest.len() - after.len()
    }
}

const FIELDS: &str = "say the same with the row's fields, as in `#doc.owner == principal.id`";
