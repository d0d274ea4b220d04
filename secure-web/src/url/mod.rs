//! URL rules. Every pattern becomes a regular expression, so that one automaton finds the first
//! rule that matches, and the same automaton shows which rules can never be first.

mod ant;
mod pattern;
mod reach;
mod rule;
mod table;

pub use pattern::{PatternError, UrlPattern};
pub use rule::UrlRule;
pub(crate) use table::UrlTable;
