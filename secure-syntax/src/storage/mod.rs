//! How the user's types say that they are stored.

mod attributes;
mod table;

pub use attributes::{in_case, metas, setting, text};
pub use table::Table;
