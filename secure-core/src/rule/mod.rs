//! The rule language: `lexer` and `parser` read it into the tree of `ast`, `print` writes it back,
//! and `eval` decides the part that needs only the caller.

mod ast;
mod eval;
mod field;
mod functions;
mod lexer;
mod list;
mod operand;
mod parser;
mod print;

pub use ast::{CallPath, Expr, LoginTest, Operand, Operator, Predicate, Root};
pub use eval::{Caller, Value};
pub use field::Field;
pub use parser::{Place, parse_rule};
