//! A cycle that no single `declare_roles!` shows.

use secure_runtime::{
    AccessDenied, Authentication, DenialKind, ProblemKind, Rule, declare_roles, secured,
};
use secure_tests::{denial, ran, user};

declare_roles! { "ADMIN" > "EDITOR" > "READER" }
declare_roles! { "READER" > "ADMIN" }

#[secured(access = "!hasRole('EDITOR')")]
fn negated() -> Result<(), AccessDenied> {
    ran(())
}

#[secured(access = "#n == 1 and !hasRole('EDITOR')")]
fn with_argument(n: u8) -> Result<(), AccessDenied> {
    ran(())
}

#[secured(access = "@no_editor()")]
fn with_predicate() -> Result<(), AccessDenied> {
    ran(())
}

fn no_editor(who: &Authentication) -> bool {
    !who.has_role("EDITOR")
}

#[test]
fn it_is_reported_and_no_rule_about_roles_allows_meanwhile() {
    let error = secure_runtime::verify().unwrap_err();
    assert_eq!(error.problems()[0].kind(), ProblemKind::RoleCycle);
    let reader = user("u", &["READER"]);
    assert!(!Rule::parse("!hasRole('EDITOR')").unwrap().allows(&reader));
    let kinds = reader.sync_scope(|| [negated, || with_argument(1), with_predicate].map(denial));
    assert_eq!(kinds, [Some(DenialKind::NoRule); 3]);
}
