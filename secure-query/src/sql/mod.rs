//! A condition as SQL. Every adapter sends what is written here, so all give the same rows.

mod dialect;
mod fit;
mod forms;
mod param;
mod writer;

pub use dialect::Dialect;
pub use param::Param;

use std::fmt::Write;

use crate::{Condition, Error};

/// A condition as SQL text and its parameters, for a driver that has no adapter.
///
/// The text is in brackets and has no value in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sql {
    dialect: Dialect,
    /// The text before each parameter, and after the last.
    pieces: Vec<String>,
    params: Vec<Param>,
}

impl Sql {
    /// Writes `condition` for a database.
    ///
    /// # Errors
    ///
    /// If a field has no column, or there are more values than a statement can bind.
    pub fn new(condition: &Condition, dialect: Dialect) -> Result<Self, Error> {
        let (pieces, params) = writer::write(condition, dialect)?;
        Ok(Self {
            dialect,
            pieces,
            params,
        })
    }

    /// The text, for a statement that binds `before` values of its own ahead of these.
    ///
    /// PostgreSQL's placeholders are numbered on from there. The others' are `?`, which are bound in
    /// the order of the statement's text.
    pub fn text(&self, before: usize) -> String {
        let mut text = String::new();
        for (at, (piece, param)) in self.pieces().enumerate() {
            text.push_str(piece);
            match (param, self.dialect) {
                (None, _) => {}
                (_, Dialect::Postgres) => _ = write!(text, "${}", before.saturating_add(at + 1)),
                _ => text.push('?'),
            }
        }
        text
    }

    /// The values to bind, in order.
    pub fn params(&self) -> &[Param] {
        &self.params
    }

    /// Each piece of text, and the parameter that follows it.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (&str, Option<&Param>)> {
        let pieces = self.pieces.iter().enumerate();
        pieces.map(|(at, piece)| (piece.as_str(), self.params.get(at)))
    }
}
