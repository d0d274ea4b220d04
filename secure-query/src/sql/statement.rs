use super::{Param, condition_in, scan};
use crate::{Condition, Dialect, Error};

const MARK: &str = "{condition}";

/// A statement that you keep as text, with a condition in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sql {
    text: String,
    params: Vec<Param>,
}

impl Sql {
    /// Puts `condition`, in brackets, where `statement` says `{condition}`.
    ///
    /// # Errors
    ///
    /// If it does not say so exactly once outside quotes and comments, a field has no column, or there are more values than a
    /// statement can bind.
    pub fn new(statement: &str, condition: &Condition, dialect: Dialect) -> Result<Self, Error> {
        let code = || scan::code(statement, dialect).map(|at| statement.split_at(at));
        let mut places =
            code().filter_map(|(before, rest)| Some((before, rest.strip_prefix(MARK)?)));
        let (Some((before, after)), None) = (places.next(), places.next()) else {
            return Err(Error::NoPlace);
        };
        let last = |signs: &[char]| {
            code()
                .filter_map(|(_, rest)| number(rest.strip_prefix(signs)?))
                .max()
        };
        let numbering = match dialect {
            Dialect::Postgres => Some(('$', last(&['$']).unwrap_or(0))),
            Dialect::Sqlite => last(&['?', '$']).map(|last| ('?', last)),
            Dialect::MySql => None,
        };
        let fragment = condition_in(condition, dialect)?;
        let mut text = before.to_owned() + &fragment.text(numbering);
        // PostgreSQL's condition ends in the name of a type.
        if after.starts_with(scan::may_continue_name) {
            text.push(' ');
        }
        Ok(Self {
            text: text + after,
            params: fragment.params,
        })
    }

    /// The whole statement. The condition has put no value into it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The condition's values. Where placeholders are numbered, as PostgreSQL's always are, bind these
    /// after all of your own. Where they are `?`, bind all in the order of the text.
    pub fn params(&self) -> &[Param] {
        &self.params
    }
}

/// The number that `text` starts with.
fn number(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}
