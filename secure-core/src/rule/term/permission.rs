use std::fmt;

use super::{Function, Input, Meaning, Operand};
use crate::rule::syntax::quoted;

/// `hasPermission(#doc, 'write')`.
#[derive(Clone, Debug, PartialEq)]
pub struct Permission {
    /// The value that is asked.
    pub target: Operand,
    /// What it is asked for.
    pub name: String,
}

pub(super) const FUNCTIONS: &[Function] =
    &[("hasPermission", "hasPermission(#doc, 'write')", |call| {
        let [target, name] = call.exactly()?;
        if !matches!(target.operand, Operand::Path(_)) {
            return Err(call.misused(&target.at, "`hasPermission` asks about a value of the call"));
        }
        Ok(call.term(Permission {
            target: target.operand.clone(),
            name: call.quoted(name, "permission")?.to_owned(),
        }))
    })];

impl Meaning for Permission {
    fn inputs(&self) -> &'static [Input] {
        &[Input::Code]
    }

    fn operands(&self) -> Vec<&Operand> {
        vec![&self.target]
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        vec![&mut self.target]
    }
}

impl fmt::Display for Permission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "hasPermission({}, {})", self.target, quoted(&self.name))
    }
}
