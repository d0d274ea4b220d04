//! Each page of the manual is the documentation of a module here, so its code runs as doctests.

#[cfg(doctest)]
macro_rules! pages {
    ($($module:ident $file:literal)+) => {
        $(#[doc = include_str!($file)] mod $module {})+
    };
}

#[cfg(doctest)]
pages! {
    readme "../README.md"
    getting_started "getting-started.md"
    existing_service "existing-service.md"
    adopting "adopting.md"
    rules "rules.md"
    call_rules "call-rules.md"
    typed_rules "typed-rules.md"
    named_rules "named-rules.md"
    lasting_rules "lasting-rules.md"
    queries "queries.md"
    tables "tables.md"
    postgres "postgres.md"
    pointcuts "pointcuts.md"
    warnings "warnings.md"
    cargo_secure_page "cargo-secure.md"
    from_spring "from-spring.md"
    versions "versions.md"
    upgrading "upgrading.md"
    threat_model "threat-model.md"
    context "context.md"
    saying_why "saying-why.md"
    audit "audit.md"
    testing "testing.md"
    web "web.md"
    actix "actix.md"
    sessions "sessions.md"
    settings "settings.md"
    mock "wrappers/mock.md"
    xlnets "wrappers/xlnets.md"
    sql "wrappers/sql.md"
    jwt "wrappers/jwt.md"
    oidc "wrappers/oidc.md"
    ldap "wrappers/ldap.md"
    proxy "wrappers/proxy.md"
    writing_a_wrapper "writing-a-wrapper.md"
}
