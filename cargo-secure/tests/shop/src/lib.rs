mod service;

mod inline {
    #[path = "far.rs"]
    mod deep;
}

#[path = "elsewhere/renamed.rs"]
mod moved;

#[cfg(test)]
mod fake {
    #[guard::secured]
    pub fn find() -> crate::Outcome {
        Ok(())
    }
}

use guard::{protect_pointcut as pointcuts, secured as guarded};

type Outcome = Result<(), guard::AccessDenied>;

guard::declare_roles! { "ADMIN" > "EDITOR" > "READER", "AUDITOR", "BANNED" }

guard::protect_crud! { within = "crate::service", read = "ROLE_READER", write = "ROLE_EDITOR" }

pointcuts! {
    "within(crate::service::admin..*)" => "hasRole('ADMIN') and isFullyAuthenticated()",
    "execution(pub * crate::moved..*(..))" => "hasRole('AUDITOR') and hasRole('EDITOR')",
    "within(crate::moved..*)" => "!hasRole('BANNED')",
}
