//! The ordinary functions that generated code calls.

#![allow(missing_docs, reason = "hidden from users")]

mod operands;
mod presence;
mod returns;
mod site;

pub use operands::{
    Innermost, Layer, NotNumbers, NotStr, Ordered, Pair, compare, flag, is, number, permission,
    property, text,
};
pub use presence::{ByDeref, ByNothing, Opaque, Probe, Undecided};
pub use returns::{
    Holder, NotResult, Returned, Unwrapped, call_once, deny, fall_back, own, verdict,
};
pub use site::{Site, with_caller};
