//! `always`, which nothing further in replaces.

use secure_runtime::{
    AccessDenied, Authentication, DenialKind, Origin, SecurityContext, guarded_functions, may_call,
    secured, secured as guarded,
};
use secure_tests::{allows, anonymous, denial, now, ran};

use crate::model::{Outcome, Rank, Role, UserId, ana, member};

const OWN: UserId = UserId(1);
const OTHER: UserId = UserId(2);

fn admin() -> SecurityContext {
    ana(Rank::Member, &[Role::Admin])
}

fn reader() -> SecurityContext {
    ana(Rank::Member, &[Role::Reader])
}

fn is_small(_: &Authentication, amount: &u8) -> bool {
    *amount < 10
}

struct Orders;

#[secured(
    always = "#tenant == principal.id",
    access = "hasRole(Role::Reader)",
    reason = "block"
)]
impl Orders {
    pub fn new() -> Self {
        Self
    }

    pub fn list(&self, tenant: UserId) -> Outcome {
        ran(())
    }

    #[secured(access = "hasRole(Role::Admin)", reason = "admins")]
    pub fn purge(&self, tenant: UserId) -> Outcome {
        ran(())
    }

    #[guarded(access = "permitAll")]
    pub async fn count(&self, tenant: UserId) -> Outcome {
        ran(())
    }

    #[secured(
        always = "#amount > 0 and isAuthenticated()",
        access = "hasRole(Role::Admin) or @is_small(#amount)"
    )]
    pub fn refund(&self, tenant: UserId, amount: u8) -> Outcome {
        ran(())
    }

    #[secured(access = "permitAll")]
    fn helper(tenant: UserId) -> Outcome {
        ran(())
    }
}

#[test]
fn a_methods_own_rule_replaces_access_and_not_always() {
    let orders = Orders::new();
    for (tenant, is_own) in [(OWN, true), (OTHER, false)] {
        assert_eq!(allows(&reader(), || orders.list(tenant)), is_own);
        assert_eq!(allows(&admin(), || orders.purge(tenant)), is_own);
        assert_eq!(allows(&member(), || now(orders.count(tenant))), is_own);
        assert_eq!(allows(&member(), || Orders::helper(tenant)), is_own);
        assert_eq!(allows(&admin(), || orders.refund(tenant, 50)), is_own);
    }
    assert!(!allows(&member(), || orders.list(OWN)) && !allows(&reader(), || orders.purge(OWN)));
    assert_eq!(
        denial(|| now(orders.count(OWN))),
        Some(DenialKind::NoContext)
    );
}

#[test]
fn several_rules_that_see_the_call_each_decide_by_their_own_terms() {
    let refunds =
        |who: SecurityContext| [0, 5, 50].map(|it| allows(&who, || Orders.refund(OWN, it)));
    assert_eq!(refunds(member()), [false, true, false]);
    assert_eq!(refunds(admin()), [false, true, true]);
}

#[test]
fn a_denial_has_the_rule_that_refused_and_its_reason() {
    let why = |who: SecurityContext, call: fn() -> Outcome| {
        let denied: AccessDenied = who.sync_scope(call).unwrap_err();
        (denied.rule().unwrap().origin().clone(), denied.reason())
    };
    assert_eq!(
        why(admin(), || Orders.purge(OTHER)),
        (Origin::Always, Some("block"))
    );
    assert_eq!(
        why(reader(), || Orders.purge(OWN)),
        (Origin::Function, Some("admins"))
    );
    assert_eq!(
        why(admin(), || Orders.refund(OWN, 0)),
        (Origin::Always, None)
    );
    assert_eq!(
        why(member(), || Orders.refund(OWN, 50)),
        (Origin::Function, None)
    );
}

#[test]
fn may_call_and_the_list_of_functions_have_it() {
    assert!(member().sync_scope(|| may_call!(Orders::count)));
    assert!(!anonymous().sync_scope(|| may_call!(Orders::count)));
    let all = guarded_functions();
    let purge = all
        .iter()
        .find(|it| it.path().ends_with("always::Orders::purge"));
    let rules = purge.unwrap().rules().iter();
    assert_eq!(
        Vec::from_iter(rules.map(|rule| format!("{}: {}", rule.origin(), rule.text()))),
        [
            "always: #tenant == principal.id",
            "attribute: hasRole(Role::Admin)"
        ]
    );
}

#[secured(
    always = "hasRole(Role::Reader) and @is_small(#amount)",
    access = "permitAll"
)]
mod outer {
    use super::{Outcome, Role, guarded, is_small, ran, secured};

    #[secured(always = "#amount > 0", access = "permitAll")]
    pub mod inner {
        pub fn pay(amount: u8) -> super::Outcome {
            super::ran(())
        }

        /// The outer rule does not mean this one.
        #[allow(dead_code)]
        fn is_small(_: &secure_runtime::Authentication, _: &u8) -> bool {
            true
        }
    }

    pub struct Till;

    const _: () = {
        #[secured(access = "permitAll")]
        impl Till {
            pub fn open(amount: u8) -> Outcome {
                ran(())
            }
        }

        #[guarded(access = "permitAll")]
        impl Till {
            pub fn close(amount: u8) -> Outcome {
                ran(())
            }
        }
    };

    impl Till {
        pub fn handing_out(handler: &mut Option<fn(u8) -> Outcome>) -> Self {
            #[secured(access = "permitAll")]
            fn nested(amount: u8) -> Outcome {
                ran(())
            }
            *handler = Some(nested);
            Self
        }
    }
}

#[test]
fn it_holds_at_any_depth_and_inside_constants_and_bodies() {
    let mut nested = None;
    outer::Till::handing_out(&mut nested);
    for call in [
        outer::inner::pay,
        outer::Till::open,
        outer::Till::close,
        nested.unwrap(),
    ] {
        assert!(allows(&reader(), || call(1)));
        assert!(!allows(&reader(), || call(50)) && !allows(&member(), || call(1)));
    }
    assert!(!allows(&reader(), || outer::inner::pay(0)));
}

secure_runtime::protect_pointcut! { "execution(* crate::always::by_pointcut(..))" => "hasRole(Role::Admin)" }

#[secured(always = "#tenant == principal.id")]
fn by_pointcut(tenant: UserId) -> Outcome {
    ran(())
}

#[test]
fn it_keeps_no_pointcut_away() {
    assert!(allows(&admin(), || by_pointcut(OWN)));
    assert!(!allows(&admin(), || by_pointcut(OTHER)) && !allows(&reader(), || by_pointcut(OWN)));
}

#[secured(access = "hasRole(Role::Reader)")]
impl Orders {
    #[secured(access = "isAuthenticated()")]
    pub fn with_its_own_names() -> Outcome {
        struct Role;
        ran(Role).map(drop)
    }
}

#[test]
fn a_body_does_not_hide_the_names_in_a_rule_that_it_replaces() {
    assert!(allows(&member(), Orders::with_its_own_names));
}
