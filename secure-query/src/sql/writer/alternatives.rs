//! An `OR`. Beside one, PostgreSQL uses no index for a subquery unless it is helped.

use super::{Asked, NEVER, Writer};
use crate::condition::Needs;
use crate::{Condition, Dialect, Error, Subquery};

impl<'a> Writer<'a> {
    pub(super) fn alternatives(&mut self, parts: &'a [Condition]) -> Result<(), Error> {
        let write = |it: &mut Self| it.joined(parts, " OR ", NEVER, Self::bracketed);
        if self.dialect != Dialect::Postgres || self.asked != Asked::All {
            return write(self);
        }
        let needs_help =
            parts.iter().any(|it| self.has_keys(it)) && parts.iter().all(|it| self.suits_index(it));
        if !needs_help {
            return self.asking(Asked::Found, write);
        }
        // An index takes only an array, in which a scan is slow to find a key. A scan tries the cheaper half first.
        self.text.push_str("(");
        self.asking(Asked::Found, write)?;
        self.text.push_str(") AND (");
        self.asking(Asked::Indexed, write)?;
        self.text.push_str(")");
        Ok(())
    }

    /// Whether it has a subquery that gives the keys which pass.
    fn has_keys(&self, condition: &'a Condition) -> bool {
        match condition {
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().any(|it| self.has_keys(it))
            }
            Condition::Subquery(subquery) => {
                let Subquery {
                    walk,
                    condition,
                    depth,
                    needs,
                    ..
                } = &**subquery;
                let tied = walk.as_ref().map_or(condition, |walk| &walk.start);
                *needs == Needs::One && self.tie(tied, *depth).is_some()
            }
            _ => false,
        }
    }

    /// Whether an index could find the rows for which it holds.
    fn suits_index(&self, condition: &'a Condition) -> bool {
        match condition {
            Condition::And(parts) => parts.iter().any(|it| self.suits_index(it)),
            Condition::Or(parts) => parts.iter().all(|it| self.suits_index(it)),
            Condition::In(..) | Condition::Compare(..) | Condition::Null(_) => true,
            _ => self.has_keys(condition),
        }
    }
}
