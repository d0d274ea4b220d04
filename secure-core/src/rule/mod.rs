//! The rule language: `lexer` and `parser` read it into the tree of `ast`, `print` writes it back,
//! `eval` decides the part that needs only the caller, and `formula` compares two rules.

mod ast;
mod eval;
mod field;
mod formula;
mod functions;
mod lexer;
mod list;
mod operand;
mod parser;
mod print;

pub use ast::{CallPath, Expr, LoginTest, Operand, Operator, Predicate, Root};
pub use eval::{Caller, Value};
pub use field::Field;
pub use formula::{Formula, Variable};
pub use parser::{Place, parse_rule};
