use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use secure_core::__private::{LoweredRule, Pointcut, RuleScope};
use secure_runtime::{Authentication, Credentials, Rule, SecurityContext};

const ROLES: &[&str] = &[
    "ADMIN",
    "admin",
    "X21A-IN-0001",
    "X21A-IN-0003",
    "X21A-IN-0023",
    "GESTIÓN",
    "o'k",
];

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    let pieces = select(pieces.split('~').map(str::to_owned).collect::<Vec<_>>());
    let piece = prop_oneof![9 => pieces, 1 => any::<char>().prop_map(String::from)];
    prop::collection::vec(piece, 0..14).prop_map(|pieces| pieces.concat())
}

fn rule() -> impl Strategy<Value = String> {
    let term = prop_oneof![
        select(ROLES).prop_map(|role| format!("hasRole(\"{role}\")")),
        select(
            &[
                "permitAll",
                "false",
                "anonymous",
                "rememberMe",
                "isFullyAuthenticated()",
                "hasAnyAuthority('ROLE_ADMIN', 'orders:read')",
                "hasAuthority('ROLE_ROLE_ADMIN')",
                "hasIpAddress('10.1.0.0/9')",
                "(credentials.nif ne 'n')",
                "(null == credentials.nif)",
                "credentials.certificate",
                "('admin' == principal)",
            ][..]
        )
        .prop_map(str::to_owned),
    ];
    term.prop_recursive(5, 32, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|a| format!("not ({a})")),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}) && {b}")),
            (inner.clone(), inner).prop_map(|(a, b)| format!("{a} OR ({b})")),
        ]
    })
}

prop_compose! {
    fn caller()(
        name in select(&["admin", "editor", "reader"][..]),
        roles in subsequence(ROLES, 0..4),
        authorities in subsequence(&["orders:read", "orders:write", "ADMIN"][..], 0..3),
        login in 0..5,
        nif in select(&["", "n", "m"][..]),
        address in prop::option::of(select(&["10.170.17.5", "10.0.0.1", "::1", "127.0.0.1"][..])),
    ) -> SecurityContext {
        let who = match login {
            0 => Authentication::anonymous(),
            _ => Authentication::builder(name)
                .roles(roles)
                .authorities(authorities)
                .remembered(login == 1)
                .credentials(Credentials::new().with_nif(nif).with_certificate(login == 2))
                .build(),
        };
        address.iter().fold(SecurityContext::new(who), |c, ip| c.with_client_ip(ip.parse().unwrap()))
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(38),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_is_a_rule_or_an_error_at_a_place_in_it(
        text in soup("hasRole~hasPermission~(~)~'~'é'~,~ ~ and ~!~==~<~#a~@self~.~::~await~1~-~null~principal~ROLE_~returnObject~ in ~ not in ~{~}~&mut ~A::b~.f(~principal.id"),
    ) {
        match LoweredRule::parse(&text, RuleScope::Post) {
            Ok(rule) => prop_assert!(LoweredRule::parse(&rule.to_string(), RuleScope::Post).is_ok()),
            Err(error) => prop_assert!(text.get(error.span()).is_some()),
        }
    }

    #[test]
    fn any_text_is_a_pointcut_or_an_error_at_a_place_in_it(
        text in soup("execution(~within(~* ~*~..~.~::~(~)~,~é~crate~ && ~!~public ~r#"),
    ) {
        prop_assert!(Pointcut::parse(&text, "app").err().is_none_or(|e| text.get(e.span()).is_some()));
    }

    #[test]
    fn printing_and_parsing_keeps_the_meaning(text in rule(), context in caller()) {
        let rule = Rule::parse(&text).unwrap();
        let again = Rule::parse(&rule.to_string()).unwrap();
        prop_assert_eq!(rule.allows(&context), again.allows(&context));
        prop_assert_eq!(rule.to_string(), again.to_string());
    }
}
