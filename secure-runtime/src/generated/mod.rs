//! The ordinary functions that generated code calls.

#![allow(missing_docs, reason = "hidden from users")]

mod operands;
mod returns;
mod site;

pub use operands::{
    Innermost, Layer, NotNumbers, Pair, compare, flag, is, number, permission, property, text,
};
pub use returns::{NotResult, Returned, call_once, deny, fall_back, verdict};
pub use site::{Site, with_caller};
