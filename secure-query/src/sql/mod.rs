//! A condition as SQL. Every adapter sends what is written here, so all give the same rows.

mod fit;
mod forms;
mod param;
mod scan;
mod statement;
mod writer;

pub use param::Param;
pub use statement::Sql;
pub(crate) use writer::Fragment;
