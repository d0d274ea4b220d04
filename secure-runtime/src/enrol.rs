//! Makes a caller's context, from the program's roles and rules.

use secure_core::__private::with_implied;
use secure_core::Authentication;

use crate::SecurityContext;
use crate::registry::REGISTRY;

impl SecurityContext {
    /// The context of `authentication`, with the role hierarchy applied and no address.
    pub fn new(authentication: Authentication) -> Self {
        enrol(authentication, None)
    }

    /// The context in which this caller acts as `other`, from the same address.
    ///
    /// Rules see only `other`. Each audit event also names this caller, as `actor`; if this caller
    /// is itself acted as, it names the one who began. This checks nothing: guard the function that calls it.
    #[must_use]
    pub fn run_as(&self, other: Authentication) -> Self {
        let actor = self.actor().unwrap_or(self.authentication());
        enrol(other, Some(actor.clone())).with_source_of(self)
    }
}

fn enrol(who: Authentication, actor: Option<Authentication>) -> SecurityContext {
    let registry = &*REGISTRY;
    let memberships = registry.sets.memberships(&who);
    let who = match &registry.includers {
        Some(hierarchy) => with_implied(who, hierarchy),
        None => who,
    };
    SecurityContext::of(who, memberships, actor)
}
