use secure_runtime::{Authentication, Credentials, Rule, SecurityContext};
use secure_tests::{anonymous, user};

fn passes(rule: &str, context: &SecurityContext) -> bool {
    Rule::parse(rule).unwrap().allows(context)
}

#[test]
fn an_absent_value_denies_wherever_the_outcome_depends_on_it() {
    let context = user("u", &["A"]);
    for (rule, expected) in [
        ("credentials.nif == 'x'", false),
        ("credentials.nif != 'x'", false),
        ("!(credentials.nif == 'x')", false),
        ("credentials.nif == credentials.policy", false),
        ("credentials.nif == null", true),
        ("null != credentials.nif", false),
        ("principal != null", true),
        ("hasIpAddress('::/0')", false),
        ("!hasIpAddress('10.0.0.0/8')", false),
        ("hasIpAddress('10.0.0.0/8') or hasRole('A')", true),
        ("!(hasIpAddress('10.0.0.0/8') and hasRole('B'))", true),
        ("!(hasIpAddress('10.0.0.0/8') or hasRole('B'))", false),
        ("hasIpAddress('10.0.0.0/8') and hasRole('A')", false),
    ] {
        assert_eq!(passes(rule, &context), expected, "{rule}");
    }
    assert!(!passes("principal == ''", &user("", &[])));
}

#[test]
fn every_credential_has_a_camel_case_and_a_snake_case_name() {
    let credentials = Credentials::new()
        .with_nif("a")
        .with_policy("b")
        .with_user_name("c")
        .with_name("d")
        .with_surname("e")
        .with_full_name("f")
        .with_position("g")
        .with_session_id("h")
        .with_validation_id("i")
        .with_certificate(true);
    let context = SecurityContext::new(
        Authentication::builder("u")
            .credentials(credentials)
            .build(),
    );
    let fields = "nif a,policy b,userName c,user_name c,name d,surname e,fullName f,full_name f,position g,\
                  uidSession h,session_id h,udaValidateSessionId i,validation_id i";
    for (field, value) in fields.split(',').filter_map(|pair| pair.split_once(' ')) {
        assert!(
            passes(&format!("credentials.{field} == '{value}'"), &context),
            "{field}"
        );
        assert!(
            !passes(&format!("credentials.{field} == 'z'"), &context),
            "{field}"
        );
    }
    assert!(passes(
        "credentials.isCertificate and !credentials.ends_provider_login",
        &context
    ));
    assert!(!passes("credentials.is_certificate", &user("u", &[])));
    assert!(passes("credentials.name > 'c'", &context));
    assert!(!passes(
        "credentials.name > 'd' or credentials.name < 'd'",
        &context
    ));
}

#[test]
fn the_list_form_takes_any_one_entry() {
    let remembered = SecurityContext::new(Authentication::builder("u").remembered(true).build());
    let callers = [
        anonymous(),
        remembered,
        user("u", &[]),
        user("u", &["GESTIÓN"]),
    ];
    for (rule, expected) in [
        ("ROLE_X-1 , ROLE_GESTIÓN", [false, false, false, true]),
        ("IS_AUTHENTICATED_FULLY", [false, false, true, true]),
        ("IS_AUTHENTICATED_REMEMBERED", [false, true, true, true]),
        ("IS_AUTHENTICATED_ANONYMOUSLY", [true; 4]),
        (
            "ROLE_ANONYMOUS,IS_AUTHENTICATED_FULLY",
            [true, false, true, true],
        ),
    ] {
        assert_eq!(
            callers.each_ref().map(|c| passes(rule, c)),
            expected,
            "{rule}"
        );
    }
}

#[test]
fn a_mapped_range_is_an_ipv4_range() {
    let from = |address: &str| anonymous().with_client_ip(address.parse().unwrap());
    assert!(passes(
        "hasIpAddress('::ffff:10.0.0.0/104')",
        &from("10.9.9.9")
    ));
    assert!(!passes(
        "hasIpAddress('::ffff:10.0.0.0/104')",
        &from("11.0.0.0")
    ));
    assert!(Rule::parse("hasIpAddress('::ffff:10.0.0.0/8')").is_err());
}

#[test]
fn an_error_shows_the_place_and_the_fix() {
    let error = Rule::parse("permitAll or hasRol('A')").unwrap_err();
    let expected = "unknown function `hasRol`\n  permitAll or hasRol('A')\n               ^^^^^^\n\
                    help: did you mean `hasRole`?";
    assert_eq!(
        (error.to_string().as_str(), error.span()),
        (expected, 13..19)
    );
}

#[test]
fn forms_that_see_the_call_belong_on_an_attribute() {
    for rule in [
        "#a == 1",
        "@owns()",
        "hasPermission(#d, 'w')",
        "returnObject.a",
        "filterObject.a",
    ] {
        assert!(
            Rule::parse(rule)
                .unwrap_err()
                .help()
                .contains("belongs on an attribute"),
            "{rule}"
        );
    }
}

#[test]
fn rules_that_could_only_be_mistakes_are_refused() {
    for rule in [
        "'a' != 'b'",
        "principal != 1",
        "principal != true",
        "!principal == 'a'",
        "principal > null",
        "credentials.isCertificate > false",
        "principal",
        "hasRole('ROLE_')",
        "hasAuthority(' ')",
        "ROLE_A,",
        "ROLE_",
        "ROLE_A ROLE_B",
        "ROLE_A, B",
        "permitAll denyAll",
        "permitAll)",
        "hasRole('A' 'B')",
        "hasAnyRole()",
        "permitAll('A')",
    ] {
        assert!(Rule::parse(rule).is_err(), "{rule}");
    }
}

#[test]
fn input_past_the_limits_is_refused_with_a_short_message() {
    let nested = |depth| format!("{}true{}", "(".repeat(depth), ")".repeat(depth));
    assert!(Rule::parse(&nested(64)).is_ok());
    for rule in [nested(65), "!".repeat(60_000), "true or ".repeat(1_000_000)] {
        let error = Rule::parse(&rule).unwrap_err();
        assert!(error.help().contains("the limit is") && error.to_string().len() < 400);
    }
}

#[test]
fn has_all_needs_every_one() {
    #[secure_runtime::secured(access = "hasAllRoles('A', 'B')")]
    fn roles() -> Result<(), secure_runtime::AccessDenied> {
        secure_tests::ran(())
    }
    for (held, expected) in [(&["A", "B"][..], true), (&["A"], false), (&["B"], false)] {
        let context = user("u", held);
        assert_eq!(secure_tests::allows(&context, roles), expected);
        assert_eq!(
            passes("hasAllAuthorities('ROLE_A', 'ROLE_B')", &context),
            expected
        );
        assert_eq!(passes("!hasAllRoles('A', 'B')", &context), !expected);
        assert!(!passes("hasAllAuthorities('A', 'B')", &context));
    }
    assert!(Rule::parse("hasAllRoles()").is_err());
}

#[test]
fn help_never_offers_a_function_that_means_something_else() {
    let own = "to call a function of your own";
    for (rule, expected) in [
        ("hasAllRole('A', 'B')", "did you mean `hasAllRoles`?"),
        (
            "has_all_authority('a', 'b')",
            "did you mean `hasAllAuthorities`?",
        ),
        ("hasAnyRoles('A', 'B')", "did you mean `hasAnyRole`?"),
        ("isNotAnonymous()", "write isAuthenticated()"),
        (
            "hasNoRole('A')",
            "write isAuthenticated() and !hasAnyRole(..)",
        ),
        ("isNonAnonymous()", own),
        ("hasNotRole('A')", own),
        ("hasOnlyRole('A')", own),
        ("isNotRememberMe()", own),
        ("isMfaAuthenticated()", own),
        ("permitAdmin()", own),
        ("notAnonymous", "an argument is #notAnonymous"),
        (
            "ROLE_A, IS_AUTHENTICATED_NOT_ANONYMOUSLY",
            "did you mean `ROLE_IS_",
        ),
        ("", "say who may call"),
        ("hasRole('A') and", "add the one that is missing"),
        (
            "hasRole('A') or hasRole('B')) and hasRole('C')",
            "add the `(`",
        ),
        (
            "credentials.position > 5",
            "texts are ordered by the alphabet",
        ),
    ] {
        let error = Rule::parse(rule).unwrap_err();
        assert!(error.help().starts_with(expected), "{error}");
    }
}
