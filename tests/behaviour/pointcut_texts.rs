//! No part of what pointcuts say is dropped.

use secure_core::__private::Pointcut;
use secure_runtime::{AccessDenied, secured};
use secure_tests::{allows, ran, user};

#[test]
fn a_pointcut_that_would_be_read_in_part_or_match_nothing_is_an_error() {
    let good = "within(crate::a..*)";
    assert!(Pointcut::parse(good, "app").is_ok());
    for text in [
        "within(crate::a..*) within(crate::b..*)",
        "within(crate::a..*), within(crate::b..*)",
        "within(crate::)",
        "within(crate::a::crate)",
        "within(super::a..*)",
        "within(crate::**)",
        "execution(* crate::a(,))",
        &format!("{}{good}", "!".repeat(100)),
        &format!("{}{good}{}", "(".repeat(100), ")".repeat(100)),
    ] {
        assert!(Pointcut::parse(text, "app").is_err(), "{text}");
    }
}

/// Writes one pointcut and one rule, at one place, in modules where `@gate` means different things.
macro_rules! gates {
    ($pointcut:literal, $($module:ident: $answer:literal),+) => {$(
        mod $module {
            fn gate(_: &secure_runtime::Authentication) -> bool {
                $answer
            }

            secure_runtime::protect_pointcut! { $pointcut => "@gate()" }
        }
    )+};
}

gates!("execution(* crate::pointcut_texts::first(..))", a: false, b: true);
gates!("execution(* crate::pointcut_texts::second(..))", c: true, d: false);
gates!("execution(* crate::pointcut_texts::open(..))", e: true, f: true);

#[secured]
fn first() -> Result<(), AccessDenied> {
    ran(())
}

#[secured]
fn second() -> Result<(), AccessDenied> {
    ran(())
}

#[secured]
fn open() -> Result<(), AccessDenied> {
    ran(())
}

#[test]
fn rules_of_the_same_text_and_place_both_apply_if_they_name_different_things() {
    let ana = user("ana", &[]);
    assert!(!allows(&ana, first) && !allows(&ana, second) && allows(&ana, open));
}

mod vault {
    use secure_runtime::{AccessDenied, protect_pointcut, secured};
    use secure_tests::ran;

    protect_pointcut! {
        "execution(public * crate::pointcut_texts::vault::Vault::*(..))" => "hasRole('ADMIN')",
        "within(crate::pointcut_texts::vault..*)" => "permitAll",
    }

    #[secured]
    pub fn hours() -> Result<(), AccessDenied> {
        ran(())
    }

    pub struct Vault;

    #[secured]
    impl Vault {
        #[secured]
        #[tracing::instrument]
        pub fn unlock() -> Result<(), AccessDenied> {
            ran(())
        }
    }
}

#[test]
fn a_method_with_attributes_of_its_own_keeps_its_type_and_its_visibility() {
    assert!(allows(&user("eve", &[]), vault::hours));
    assert!(!allows(&user("eve", &[]), vault::Vault::unlock));
    assert!(allows(&user("ana", &["ADMIN"]), vault::Vault::unlock));
}
