use std::fmt::Write;

use super::{Dialect, Fragment, Param};
use crate::{Condition, Error};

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
    /// If it does not say so exactly once, a field has no column, or there are more values than a
    /// statement can bind.
    pub fn new(statement: &str, condition: &Condition, dialect: Dialect) -> Result<Self, Error> {
        let around = statement.split_once(MARK);
        let (before, after) = around
            .filter(|(_, after)| !after.contains(MARK))
            .ok_or(Error::NoPlace)?;
        let numbering = match dialect {
            Dialect::Postgres => Some(('$', last_number(statement, &['$']).unwrap_or(0))),
            Dialect::Sqlite => last_number(statement, &['?', '$']).map(|last| ('?', last)),
            Dialect::MySql => None,
        };
        let (fragment, mut text) = (Fragment::new(condition, dialect)?, before.to_owned());
        for (number, (piece, param)) in (1..).zip(fragment.pieces()) {
            text.push_str(piece);
            match (param, numbering) {
                (None, _) => {}
                (_, Some((sign, last))) => _ = write!(text, "{sign}{}", u64::from(last) + number),
                (_, None) => text.push('?'),
            }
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

/// The highest number of a placeholder. What is in quotes or in a comment is none.
fn last_number(statement: &str, signs: &[char]) -> Option<u32> {
    const SKIPPED: [(&str, &str); 5] = [
        ("'", "'"),
        ("\"", "\""),
        ("`", "`"),
        ("--", "\n"),
        ("/*", "*/"),
    ];
    let (mut rest, mut last) = (statement, None);
    while let Some(first) = rest.chars().next() {
        let mut skips = SKIPPED.iter();
        let skipped = skips.find_map(|(open, close)| {
            let inside = rest.strip_prefix(open)?;
            Some(inside.split_once(close).map_or("", |(_, after)| after))
        });
        rest = skipped.unwrap_or(&rest[first.len_utf8()..]);
        if signs.contains(&first) {
            let digits = rest.split(|c: char| !c.is_ascii_digit()).next();
            last = last.max(digits.and_then(|digits| digits.parse().ok()));
        }
    }
    last
}
