//! URL rules. Every pattern becomes a regular expression, and an index of their fixed texts finds
//! the few that a path can match.

mod ant;
mod clues;
mod ignored;
mod index;
mod pattern;
mod reach;
mod regex;
mod rule;
mod table;

pub(crate) use ignored::Ignored;
pub use pattern::{PatternError, UrlPattern};
pub use rule::UrlRule;
pub(crate) use table::{MAX_RULES, Target, UrlTable, too_many_rules};
