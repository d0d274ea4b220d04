//! A caller's authorities are a set of texts, however many they are and however they were given.

use std::collections::BTreeSet;

use proptest::prelude::*;
use secure_runtime::{Authentication, Credentials, Rule, SecurityContext};

/// Short, so that they often meet, and around the prefix in every way.
fn name() -> impl Strategy<Value = String> {
    let pieces = ["ROLE_", "ROLE", "R", "S", "_", "A", "a", "é", "EVEN"];
    let pieces = prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..4);
    pieces.prop_map(|pieces| pieces.concat())
}

fn as_role(name: &str) -> String {
    format!("ROLE_{}", name.strip_prefix("ROLE_").unwrap_or(name))
}

proptest! {
    #[test]
    fn a_caller_holds_what_was_given_and_nothing_else(
        roles in prop::collection::vec(name(), 0..60),
        exact in prop::collection::vec(name(), 0..60),
        asked in prop::collection::vec(name(), 20),
    ) {
        let first = Authentication::builder("u").roles(&roles).build();
        let mut held = BTreeSet::from_iter(roles.iter().map(|role| as_role(role)));
        prop_assert!(first.authorities().eq(&held));

        let context = SecurityContext::new(first.to_builder().authorities(&exact).build());
        let who = context.authentication();
        held.extend(exact);
        for name in asked.iter().chain(&held) {
            prop_assert_eq!(who.has_authority(name), held.contains(name), "{}", name);
            prop_assert_eq!(who.has_role(name), held.contains(&as_role(name)), "{}", name);
            if let Ok(rule) = Rule::parse(&format!("hasAuthority('{name}')")) {
                prop_assert_eq!(rule.allows(&context), held.contains(name), "{}", name);
            }
        }
        prop_assert_eq!(who.authorities().len(), held.len());
        prop_assert!(who.authorities().eq(&held));
    }

    #[test]
    fn profiles_are_listed_as_they_were_given(names in prop::collection::vec(name(), 0..9)) {
        let earlier = Credentials::new().with_profiles(["earlier"]);
        prop_assert_eq!(earlier.profiles(), ["earlier"]);
        let credentials = earlier.with_profiles(&names);
        prop_assert_eq!(credentials.profiles(), names);
    }

    #[test]
    fn a_context_keeps_its_address(address: std::net::IpAddr) {
        let context = SecurityContext::new(Authentication::anonymous());
        prop_assert_eq!(context.client_ip(), None);
        let inside = context.with_client_ip(address).sync_scope(SecurityContext::current);
        prop_assert_eq!(inside.and_then(|context| context.client_ip()), Some(address));
    }
}
