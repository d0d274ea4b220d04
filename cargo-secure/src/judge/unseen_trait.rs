//! An `impl` with `inherit`, whose trait the check has not read.

use secure_core::__private::{Declaration, Policy};

use crate::finding::{Finding, Kind};

pub(crate) fn unseen_trait(function: &Declaration, policy: &Policy) -> Option<Finding> {
    let path = function.relation.inherited()?;
    policy.trait_methods(path).next().is_none().then(|| {
        let message = format!(
            "the check cannot find the trait whose rules `{}` inherits, so the report lacks them",
            function.path
        );
        let help = "read the trait's rules yourself; its guard runs all the same";
        Finding::new(Kind::UNSEEN, &function.location, message, help)
    })
}
