//! The rule language.
//!
//! `parser` reads a text into the tree of `syntax`, and `lowered` turns that into `logic` over numbered
//! terms, which is what everything else reads. Each kind of term is a file in `term`.

mod binding;
mod call;
mod cursor;
mod field;
mod formula;
mod lexer;
mod list;
mod logic;
mod lowered;
mod operand;
mod operand_parser;
mod parser;
mod step_up;
mod syntax;
pub mod term;
mod value;

pub use cursor::RuleScope;
pub use field::Field;
pub use formula::{Formula, Variable};
pub use logic::{Connective, Logic};
pub use lowered::{Collections, LoweredRule, Term};
pub use operand::{Operand, Root, Step, ValuePath};
pub use value::{Operator, Value};
