use std::fmt;

use super::{Caller, Function, Input, Meaning};
use crate::IpRange;

/// `hasIpAddress('10.0.0.0/8')`.
#[derive(Clone, Debug, PartialEq)]
pub struct Address(IpRange);

pub(super) const FUNCTIONS: &[Function] =
    &[("hasIpAddress", "hasIpAddress('10.0.0.0/8')", |call| {
        let [range] = call.exactly()?;
        match call.quoted(range, "address")?.parse() {
            Ok(range) => Ok(call.term(Address(range))),
            Err(cause) => Err(call.misused(&range.at, &cause.to_string())),
        }
    })];

impl Meaning for Address {
    fn inputs(&self) -> &'static [Input] {
        &[Input::Address]
    }

    fn decide(&self, caller: Caller<'_>) -> Option<bool> {
        Some(self.0.contains(caller.address?))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "hasIpAddress('{}')", self.0)
    }
}
