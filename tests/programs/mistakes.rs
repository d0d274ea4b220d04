//! A program with one of each mistake. A comment on each line says what `verify` must find there.

use secure_runtime::{
    AccessDenied, DenialKind, declare_roles, protect_crud, protect_pointcut, secured,
};
use secure_tests::{denial, ran, user};

declare_roles! { "ADMIN" > "READER", "CLERK" }

protect_pointcut! {
    "execution(* crate::sevrice..*::find*(..))" => "ROLE_READER", // UnmatchedPointcut
    "execution(* find*(..))" => "ROLE_READER",
    "execution(* find_all(..))" => "ROLE_ADMIN", // HiddenPointcut
    "execution(* *_all(..))" => "hasAuthority('ROLE_ADMNI')", // UnknownRole
    "execution(public * provided(..))" => "ROLE_READER",
}

protect_pointcut! {
    "execution(* find_all(..)) || execution(* clsoe_all(..))" => "ROLE_ADMIN", // MisspeltPointcut
    "execution(* *_all(..)) && !within(crate::servce..*)" => "ROLE_READER", // MisspeltPointcut
}

protect_crud! { within = "crate::service", read = "ROLE_READER", write = "ROLE_ADMIN" }

protect_crud! { within = "crate::dao", read = "permitAll", write = "permitAll" } // UnmatchedPointcut

#[secured]
#[allow(dead_code)]
mod service {
    use super::{AccessDenied, ran, secured};

    pub fn find_all() -> Result<(), AccessDenied> {
        ran(())
    }

    pub fn close_all() -> Result<(), AccessDenied> {
        ran(())
    }

    #[rustfmt::skip]
    pub fn purge() -> Result<(), AccessDenied> { ran(()) } // NoRule

    #[secured(post = "hasAnyRole('ANONYMOUS', 'BOSS') or hasAuthority('x:y')")] // UnknownRole
    pub fn report() -> Result<(), AccessDenied> {
        ran(())
    }
}

#[secured(always = "#id > 0")]
#[rustfmt::skip]
fn archive(id: u8) -> Result<(), AccessDenied> { ran(()) } // NoRule

#[secured]
trait Ledger {
    fn wipe(&self) -> Result<(), AccessDenied>; // NoRule
}

#[secured(inherit, access = "hasRole('ADMIN')")]
impl Ledger for u8 {
    fn wipe(&self) -> Result<(), AccessDenied> {
        ran(())
    }
}

#[allow(dead_code)]
trait Store {
    #[secured]
    #[rustfmt::skip]
    fn provided(&self) -> Result<(), AccessDenied> { ran(()) } // NoRule
}

#[derive(secure_runtime::Role)]
#[allow(dead_code)]
enum Staff {
    Auditor,
    Owner,
}

#[derive(secure_runtime::Role)]
#[allow(dead_code)]
enum Team {
    Owner, // SharedRole
    #[role(name = "AUDITOR")]
    Auditor,
}

#[secure_runtime::rule("hasRole('AUDITER')")] // UnknownRole
fn audits();

#[test]
fn may_call_is_false_for_a_function_with_no_guard_or_no_rule() {
    user("u", &["ADMIN"]).sync_scope(|| {
        assert!(!secure_runtime::may_call!(secure_tests::runs)); // NotGuarded
        assert!(!secure_runtime::may_call!(service::purge));
    });
}

#[test]
fn verify_lists_every_mistake_at_its_line() {
    let marks = secure_tests::marks(include_str!("mistakes.rs")).into_iter();
    let expected: Vec<_> = marks
        .map(|(line, kind)| format!("{}:{line} {kind}", file!()))
        .collect();
    let error = secure_runtime::verify().unwrap_err();
    let found: Vec<_> = error
        .problems()
        .iter()
        .map(|p| format!("{} {:?}", p.location(), p.kind()))
        .collect();
    assert_eq!(found, expected, "{error}");
    assert!(
        error
            .to_string()
            .contains("it nearly matches `mistakes::service::close_all`")
    );
    assert!(
        error
            .to_string()
            .contains("`ADMNI` is not in the catalogue; did you mean `ADMIN`?")
    );
}

#[test]
fn a_function_with_no_rule_denies_everyone() {
    assert_eq!(
        denial(|| user("u", &["ADMIN"]).sync_scope(service::purge)),
        Some(DenialKind::NoRule)
    );
}

#[test]
fn an_impl_cannot_open_a_method_that_its_trait_gives_no_rule() {
    user("u", &["ADMIN"]).sync_scope(|| {
        assert_eq!(denial(|| 0.wipe()), Some(DenialKind::NoRule));
        assert!(!secure_runtime::may_call!(u8::wipe));
    });
}

#[test]
fn always_alone_is_no_rule() {
    user("u", &["ADMIN"]).sync_scope(|| {
        assert_eq!(denial(|| archive(1)), Some(DenialKind::NoRule));
        assert!(!secure_runtime::may_call!(archive));
    });
}
