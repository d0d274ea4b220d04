//! What names the row in an event.

#![allow(missing_docs, reason = "hidden from users")]

use std::fmt::{Display, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A longer text is cut, since a caller may have chosen it.
const MOST_BYTES: usize = 256;

/// `()` for none, or the closure of a `resource`. That is called only for an event that is wanted.
pub trait Resource {
    fn name(&self) -> Option<String>;
}

impl Resource for () {
    fn name(&self) -> Option<String> {
        None
    }
}

impl<F: Fn() -> Option<String>> Resource for F {
    /// It calls the application's code, and the level of a log must not change what a call does.
    fn name(&self) -> Option<String> {
        catch_unwind(AssertUnwindSafe(self)).ok()?
    }
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot name a row in the audit log",
    label = "this has no `Display`",
    note = "name its id, as in `#doc.id` or `#id.0`, or implement `Display` for it"
)]
pub trait NamesRow: Display {}

#[diagnostic::do_not_recommend]
impl<T: Display + ?Sized> NamesRow for T {}

/// `None` if its `Display` fails.
pub fn row_name<T: NamesRow + ?Sized>(value: &T) -> Option<String> {
    let mut name = String::new();
    write!(name, "{value}").ok()?;
    if name.len() > MOST_BYTES {
        name.truncate(name.floor_char_boundary(MOST_BYTES));
        name.push('…');
    }
    Some(name)
}

/// For a rule with no `resource`. rustc is quicker to check this than a closure.
pub fn unnamed<T>(_: &T) -> Option<String> {
    None
}
