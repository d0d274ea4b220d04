//! The role hierarchy.

use secure_runtime::{
    AccessDenied, Rule, SecurityContext, declare_roles, protect_pointcut, secured,
};
use secure_tests::{allows, ran, user};

declare_roles! { "EDITOR" > "ROLE_READER", "AUDITOR", "CLERK" }
declare_roles! { "ADMIN" > "EDITOR" }

protect_pointcut! { "execution(* by_pointcut())" => "ROLE_READER" }

#[secured(access = "hasRole('READER')")]
fn by_attribute() -> Result<(), AccessDenied> {
    ran(())
}

#[secured]
fn by_pointcut() -> Result<(), AccessDenied> {
    ran(())
}

#[secured(access = "#n == 1 and hasAuthority('ROLE_READER')")]
fn with_argument(n: u8) -> Result<(), AccessDenied> {
    ran(())
}

#[secured(access = "!hasRole('READER')")]
fn negated() -> Result<(), AccessDenied> {
    ran(())
}

#[secured(access = "hasRole('ADMIN')")]
fn highest() -> Result<(), AccessDenied> {
    ran(())
}

#[test]
fn inclusion_is_transitive_for_every_kind_of_rule() {
    let rule = Rule::parse("hasRole('READER')").unwrap();
    for (role, reads) in [
        ("ADMIN", true),
        ("EDITOR", true),
        ("READER", true),
        ("AUDITOR", false),
        ("OTHER", false),
    ] {
        let context = user("u", &[role]);
        let outcomes = [
            allows(&context, by_attribute),
            allows(&context, by_pointcut),
            allows(&context, || with_argument(1)),
            !allows(&context, negated),
            rule.allows(&context),
            context.authentication().has_role("READER"),
        ];
        assert_eq!(outcomes, [reads; 6], "{role}");
        assert_eq!(allows(&context, highest), role == "ADMIN");
    }
}

#[test]
fn a_role_outside_the_catalogue_is_held_but_no_rule_may_name_it() {
    assert!(user("u", &["OTHER"]).authentication().has_role("OTHER"));
    secure_runtime::verify().unwrap();
    Rule::parse("hasRole('AUDITOR')").unwrap().verify().unwrap();
    let error = Rule::parse("hasRole('EDTIOR')")
        .unwrap()
        .verify()
        .unwrap_err();
    assert_eq!(error.problems()[0].help(), "did you mean `EDITOR`?");
}

#[test]
fn implied_roles_are_not_copied_into_a_new_caller() {
    let admin = user("u", &["ADMIN"]);
    let copy = SecurityContext::new(admin.authentication().to_builder().build());
    assert!(copy.authentication().authorities().eq(["ROLE_ADMIN"]));
}

#[test]
fn a_rule_read_after_the_context_was_made_may_mix_listed_and_unlisted_roles() {
    let contexts = ["ADMIN", "OTHER", "CLERK"].map(|role| user("u", &[role]));
    for (rule, expected) in [
        ("hasAnyRole('READER', 'OTHER')", [true, true, false]),
        ("!hasAnyRole('EDITOR', 'OTHER')", [false, false, true]),
        ("hasRole('OTHER') and !isAnonymous()", [false, true, false]),
        ("hasAuthority('OTHER') or isRememberMe()", [false; 3]),
    ] {
        let rule = Rule::parse(rule).unwrap();
        assert_eq!(
            contexts.each_ref().map(|it| rule.allows(it)),
            expected,
            "{rule}"
        );
    }
}

#[test]
fn a_caller_with_many_roles_holds_what_one_of_them_includes() {
    let others = (0..200).map(|n| format!("OTHER{n}"));
    let who = secure_runtime::Authentication::builder("u")
        .roles(others)
        .roles(["EDITOR"])
        .build();
    assert!(
        !who.has_role("READER"),
        "only a context applies the hierarchy"
    );
    let context = SecurityContext::new(who);
    let holds = ["READER", "ADMIN", "CLERK"].map(|role| context.authentication().has_role(role));
    assert_eq!(holds, [true, false, false]);
    assert!(allows(&context, by_attribute) && !allows(&context, highest));
}
