//! Why a request has no caller, and how to become one.

mod cause;
mod challenge;
mod error;
mod step_up;

pub(crate) use cause::STORE_TIMEOUT;
pub use challenge::{Challenge, ReturnTo};
pub(crate) use error::Failure;
pub use error::{AuthError, BoxError, outage};
pub use step_up::StepUp;
