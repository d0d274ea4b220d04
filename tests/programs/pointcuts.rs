//! Rules that come from pointcuts.

use secure_runtime::{AccessDenied, protect_crud, protect_pointcut, secured};
use secure_tests::{allows, denial, ran, user};

type Outcome = Result<(), AccessDenied>;

protect_crud! { within = "crate::service", read = "ROLE_READ", write = "ROLE_WRITE" }

protect_pointcut! {
    "execution(* crate::first::find_secret())" => "ROLE_SECRET",
    "execution(* crate::first::open())" => "permitAll",
    "within(crate::first)" => "ROLE_READ",
    "within(crate::lone::Shop) and not within(*..Store)" => "ROLE_READ",
    "execution(pub * crate::lone::Store::*(..))" => "ROLE_WRITE",
    "within(crate::lone::Store)" => "ROLE_SECRET",
    "execution(* crate.r#type.*.r#match(*, ..))" => "ROLE_READ",
}

protect_pointcut! {
    "within(crate::service::admin..*) || within(secure_tests..*)" => "ROLE_SECRET",
    "execution(pub * crate::indirect::Till::*(..))" => "ROLE_READ",
    "within(crate::indirect::Drawer)" => "ROLE_WRITE",
}

#[secured]
mod service {
    use super::{Outcome, ran, secured};

    pub fn find_user() -> Outcome {
        ran(())
    }

    pub struct Orders;

    impl Orders {
        pub fn find(&self) -> Outcome {
            ran(())
        }
        pub fn add_all(&self) -> Outcome {
            ran(())
        }
        pub fn remove(&self) -> Outcome {
            ran(())
        }
        pub fn update(&self) -> Outcome {
            ran(())
        }
        #[secured(access = "ROLE_SECRET")]
        pub fn find_own(&self) -> Outcome {
            ran(())
        }
        #[secured(post = "true")]
        pub fn find_checked(&self) -> Outcome {
            ran(())
        }
    }

    pub mod admin {
        pub fn update_all() -> crate::Outcome {
            crate::ran(())
        }
    }
}

#[secured]
mod first {
    use super::{Outcome, ran};

    pub fn find_secret() -> Outcome {
        ran(())
    }
    pub fn find_other() -> Outcome {
        ran(())
    }
    pub fn open() -> Outcome {
        ran(())
    }
}

/// Attributes on methods whose block has none.
mod lone {
    use super::{Outcome, ran, secured};

    pub struct Shop<T>(pub T);

    impl<T> Shop<T> {
        #[secured]
        pub async fn inherent(&self) -> Outcome {
            ran(())
        }
    }

    pub trait Store {
        fn required(&self) -> Outcome;
        #[secured]
        fn provided(&self) -> Outcome {
            ran(())
        }
    }

    impl<T> Store for Shop<T> {
        #[secured]
        fn required(&self) -> Outcome {
            ran(())
        }
    }
}

/// `impl` blocks whose type is not a plain path.
#[secured]
mod indirect {
    use super::{Outcome, ran};

    pub struct Till;
    pub trait Drawer {}
    pub trait Count {
        fn count(self) -> Outcome;
    }

    impl Drawer for Till {}

    impl Count for &Till {
        fn count(self) -> Outcome {
            ran(())
        }
    }

    impl dyn Drawer + Send {
        pub fn open(&self) -> Outcome {
            ran(())
        }
    }
}

mod r#type {
    #[secure_runtime::secured]
    pub fn r#match(_: u8) -> crate::Outcome {
        crate::ran(())
    }
}

mod ledger {
    #[secure_runtime::secured]
    pub fn close() -> crate::Outcome {
        crate::ran(())
    }
}

/// The call needs all of `roles`, and nothing else.
#[track_caller]
fn needs(roles: &[&str], call: impl Fn() -> Outcome) {
    assert!(allows(&user("u", roles), &call));
    for missing in roles {
        let mut rest = vec!["READ", "WRITE", "SECRET", "CLERK"];
        rest.retain(|role| role != missing);
        assert!(!allows(&user("u", &rest), &call), "without {missing}");
    }
}

#[test]
fn crud_defaults_cover_methods_and_free_functions() {
    needs(&["READ"], service::find_user);
    needs(&["READ"], || service::Orders.find());
    needs(&["WRITE"], || service::Orders.add_all());
    needs(&["WRITE"], || service::Orders.remove());
    needs(&["WRITE"], || service::Orders.update());
}

#[test]
fn an_own_access_rule_replaces_the_pointcuts_and_post_does_not() {
    needs(&["SECRET"], || service::Orders.find_own());
    needs(&["READ"], || service::Orders.find_checked());
}

#[test]
fn in_one_block_the_first_match_wins() {
    needs(&["SECRET"], first::find_secret);
    needs(&["READ"], first::find_other);
    assert_eq!(denial(first::open), None);
}

#[test]
fn across_blocks_all_must_allow_and_the_denial_names_the_one_that_did_not() {
    needs(&["WRITE", "SECRET"], service::admin::update_all);
    let denied = user("u", &["WRITE"])
        .sync_scope(service::admin::update_all)
        .unwrap_err();
    assert_eq!(denied.rule().unwrap().text(), "ROLE_SECRET");
}

#[test]
fn pointcuts_reach_across_crates_both_ways() {
    needs(&["CLERK"], ledger::close);
    needs(&["CLERK", "SECRET"], || {
        secure_tests::ledger::balance().map(drop)
    });
}

#[test]
fn a_lone_attribute_still_knows_its_type_and_trait() {
    use lone::Store;
    needs(&["READ"], || secure_tests::now(lone::Shop(1).inherent()));
    needs(&["WRITE"], || lone::Shop(1).required());
}

#[test]
fn a_method_of_unknown_visibility_passes_the_rules_of_both() {
    needs(&["WRITE", "SECRET"], || {
        lone::Store::provided(&lone::Shop(1))
    });
}

#[test]
fn a_reference_and_a_trait_object_go_by_the_name_in_them() {
    use indirect::{Count, Drawer, Till};
    needs(&["READ"], || Till.count());
    needs(&["WRITE"], || <dyn Drawer + Send>::open(&Till));
}

#[test]
fn raw_identifiers_match_by_their_plain_names() {
    needs(&["READ"], || r#type::r#match(1));
}

#[test]
fn the_listing_gives_each_rule_and_its_origin() {
    secure_runtime::verify().unwrap();
    let listed: Vec<_> = secure_runtime::guarded_functions()
        .iter()
        .map(ToString::to_string)
        .collect();
    let expected = format!(
        "pointcuts::service::find_user: access = \"ROLE_READ\" (protect_crud! within crate::service, {}:8)",
        file!()
    );
    assert!(listed.contains(&expected), "{listed:#?}");
}
