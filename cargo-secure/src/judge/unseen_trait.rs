//! An `impl` with `inherit`, whose trait the check has not read.

use secure_core::__private::{Declaration, Policy, Relation};

use crate::finding::{Finding, Kind};

pub(crate) fn unseen_trait(function: &Declaration, policy: &Policy) -> Option<Finding> {
    let Relation::Inherits(path) = &function.relation else {
        return None;
    };
    let declared = Relation::Declares(path.clone());
    (policy.functions.iter().all(|it| it.relation != declared)).then(|| {
        let message = format!(
            "the check cannot find the trait whose rules `{}` inherits, so the report lacks them",
            function.path
        );
        let help = "read the trait's rules yourself; its guard runs all the same";
        Finding::new(Kind::UNSEEN, &function.location, message, help)
    })
}
