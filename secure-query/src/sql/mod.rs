//! A condition as SQL. Every adapter sends what is written here, so all give the same rows.

mod fit;
mod forms;
mod fragment;
mod param;
mod postgres;
mod questions;
mod scan;
mod statement;
mod ties;
mod whole;
mod writer;

pub use fit::Fit;
pub use forms::sign;
pub use fragment::Fragment;
pub use param::Param;
pub(crate) use questions::statements;
pub use statement::Sql;
pub use ties::{Tie, inner_and_outer, is_key, reads_only};
pub use whole::read_through;
pub(crate) use writer::condition_in;
