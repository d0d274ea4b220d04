//! The rule language: `lexer` and `parser` read it into the tree of `ast`, `print` writes it back,
//! `eval` decides the part that needs only the caller, and `formula` compares two rules. `walk` reads
//! a tree, `rewrite` changes one, and `step_up` says what a new login must prove.

mod ast;
mod comparison;
mod eval;
mod field;
mod formula;
mod functions;
mod lexer;
mod list;
mod operand;
mod parser;
mod print;
mod proof;
mod rewrite;
mod step_up;
mod value;
mod walk;

pub use ast::{CallPath, Expr, Held, LoginTest, Operand, Predicate, Root, Step};
pub use eval::Caller;
pub use field::Field;
pub use formula::{Formula, Variable};
pub use parser::{Place, parse_rule};
pub use proof::Proof;
pub use value::{Operator, Value};
