//! A `#[secured]` trait, whose rules bind each `impl`.

use std::sync::Arc;

use secure_runtime::{
    AccessDenied, DenialKind, SecurityContext, guarded_functions, may_call, secured,
};
use secure_tests::archive::{Archive as Renamed, Shelf, shelf};
use secure_tests::{allows, denial, ran, user};

use crate::model::{Doc, Outcome, Rank, Role, UserId, ana, doc, member};

const OWN: UserId = UserId(1);
const OTHER: UserId = UserId(2);

fn admin() -> SecurityContext {
    ana(Rank::Member, &[Role::Admin])
}

#[secured(always = "#tenant == principal.id", access = "isAuthenticated()")]
pub trait Store {
    #[secured(access = "hasRole(Role::Admin)")]
    fn remove(&self, tenant: UserId, id: u8) -> Outcome;

    fn count(&self, tenant: UserId, _: u8) -> Outcome;

    #[secured(access = "hasRole(Role::Admin)")]
    fn clear(&self, mut tenant: UserId, (_, step): (u8, u8)) -> Outcome {
        tenant.0 += step;
        ran(tenant).map(drop)
    }
}

struct Plain;

#[secured(inherit)]
impl Store for Plain {
    fn remove(&self, _: UserId, _: u8) -> Outcome {
        ran(())
    }

    // The trait's `#tenant` is the first argument, whatever has that name here.
    fn count(&self, UserId(_id): UserId, tenant: u8) -> Outcome {
        ran(tenant).map(drop)
    }
}

struct Lax;

#[secured(inherit, access = "permitAll")]
impl Store for Lax {
    fn remove(&self, _: UserId, _: u8) -> Outcome {
        ran(())
    }

    #[secured(access = "permitAll")]
    fn count(&self, _: UserId, _: u8) -> Outcome {
        ran(())
    }

    fn clear(&self, _: UserId, _: (u8, u8)) -> Outcome {
        ran(())
    }
}

struct Strict;

#[secured(inherit)]
impl Store for Strict {
    #[secured(access = "#key < 10", reason = "too_high")]
    fn remove(&self, _: UserId, key: u8) -> Outcome {
        ran(())
    }

    #[secured(always = "hasRole(Role::Reader)")]
    fn count(&self, _: UserId, _: u8) -> Outcome {
        ran(())
    }
}

#[secured(inherit)]
impl<S: Store + ?Sized> Store for Arc<S> {
    fn remove(&self, _: UserId, id: u8) -> Outcome {
        (**self).remove(OWN, id)
    }

    fn count(&self, _: UserId, _: u8) -> Outcome {
        ran(())
    }
}

#[test]
fn the_traits_rules_hold_for_every_impl_and_every_override() {
    for store in [&Plain as &dyn Store, &Lax, &Strict, &Arc::new(Lax)] {
        for (who, is_admin) in [(admin(), true), (member(), false)] {
            assert_eq!(allows(&who, || store.remove(OWN, 1)), is_admin);
            assert_eq!(allows(&who, || store.clear(OWN, (0, 1))), is_admin);
            assert!(!allows(&who, || store.remove(OTHER, 1)));
            assert!(!allows(&who, || store.clear(OTHER, (0, 1))));
            assert!(!allows(&who, || store.count(OTHER, 1)));
        }
        assert!(allows(&admin(), || store.count(OWN, 2)));
        assert_eq!(denial(|| store.count(OWN, 1)), Some(DenialKind::NoContext));
    }
}

#[test]
fn an_impls_own_rules_are_added() {
    assert!(
        allows(&admin(), || Plain.remove(OWN, 50)) && !allows(&admin(), || Strict.remove(OWN, 50))
    );
    assert!(
        allows(&member(), || Plain.count(OWN, 1)) && !allows(&member(), || Strict.count(OWN, 1))
    );
    let denied = admin().sync_scope(|| Strict.remove(OWN, 50)).unwrap_err();
    assert_eq!(denied.reason(), Some("too_high"));
}

#[test]
fn may_call_and_the_list_of_functions_have_both() {
    let prospects = || {
        [
            may_call!(Lax::remove),
            may_call!(<dyn Store>::remove),
            may_call!(Plain::clear),
            may_call!(Strict::count),
        ]
    };
    assert_eq!(admin().sync_scope(prospects), [true; 4]);
    assert_eq!(member().sync_scope(prospects), [false; 4]);

    let all = guarded_functions();
    let remove = all
        .iter()
        .find(|it| it.path() == "typed::traits::<Strict as Store>::remove");
    let rules = remove.unwrap().rules().iter();
    assert_eq!(
        Vec::from_iter(rules.map(|rule| format!("{}: {}", rule.origin(), rule.text()))),
        [
            "always: #tenant == principal.id",
            "trait: hasRole(Role::Admin)",
            "attribute: #key < 10"
        ]
    );
}

#[secured(inherit)]
impl Renamed for Plain {
    fn reach(&self, _: Shelf) -> Outcome {
        ran(())
    }
}

#[test]
fn a_rule_of_another_crate_keeps_its_own_names() {
    let bob = user("bob", &[]);
    assert!(allows(&bob, || Plain.reach(shelf(1))) && !allows(&bob, || Plain.reach(shelf(50))));
    assert!(!secure_tests::anonymous().sync_scope(|| may_call!(Plain::reach)));
}

#[secured(access = "isAuthenticated()")]
trait Docs {
    #[secured(post = "returnObject.owner == principal.id and returnObject.state == #state")]
    fn open(&mut self, owner: u8, state: String) -> Result<Doc, AccessDenied>;

    #[secured(post_filter = "filterObject.owner == principal.id")]
    fn list(&self) -> Result<Vec<&Doc>, AccessDenied>;

    #[secured(pre_filter = "filterObject.owner == principal.id")]
    fn import(&mut self, batch: Vec<Doc>) -> Result<usize, AccessDenied>;

    #[secured(access = "hasRole(Role::Admin)", on_denied = |_| 0)]
    fn total(&self) -> usize;
}

#[secured(inherit)]
impl Docs for Vec<Doc> {
    fn open(&mut self, owner: u8, state: String) -> Result<Doc, AccessDenied> {
        Ok(Doc {
            state,
            ..doc(owner)
        })
    }

    fn list(&self) -> Result<Vec<&Doc>, AccessDenied> {
        Ok(self.iter().collect())
    }

    #[secured(pre_filter = "filterObject.state == ''")]
    fn import(&mut self, docs: Vec<Doc>) -> Result<usize, AccessDenied> {
        self.extend(docs);
        Ok(self.len())
    }

    fn total(&self) -> usize {
        self.len()
    }
}

#[test]
fn post_the_filters_and_a_fallback_bind_too() {
    let mut docs = vec![doc(1), doc(2)];
    member().sync_scope(|| {
        assert!(docs.open(1, "new".into()).is_ok() && docs.open(2, "new".into()).is_err());
        assert_eq!(docs.list().unwrap().len(), 1);
        let old = Doc {
            state: "old".into(),
            ..doc(1)
        };
        assert_eq!(docs.import(vec![doc(1), doc(2), old]), Ok(3));
        assert_eq!(docs.total(), 0);
    });
    assert_eq!(admin().sync_scope(|| docs.total()), 3);
}

#[secured(access = "hasRole(Role::Admin)")]
trait Odd<'a, T: 'a, const N: usize> {
    type Key;
    const NAME: &'static str = "odd";

    fn new() -> Self;
    fn build() -> Result<Self, AccessDenied>
    where
        Self: Sized;
    fn close(self) -> Outcome;
    fn boxed(self: Box<Self>, other: Self) -> Outcome;
    fn get<'k, U: Default, const M: usize>(
        &self,
        key: &'k Self::Key,
        extra: impl Fn(&'a T),
    ) -> Result<(&'k Self::Key, U), AccessDenied>;
    fn r#loop(&self) -> Result<impl Iterator<Item = u8>, AccessDenied>;
    #[cfg(not(test))]
    fn absent(&self) -> NoSuchType;
    #[secured(access = "permitAll")]
    fn name(&self) -> &str {
        Self::NAME
    }
}

#[secured(inherit)]
impl<'a> Odd<'a, u8, 2> for Plain {
    type Key = u8;

    fn new() -> Plain {
        Plain
    }

    fn build() -> Result<Self, AccessDenied> {
        ran(Self)
    }

    fn close(self) -> Outcome {
        ran(())
    }

    fn boxed(self: Box<Self>, _: Self) -> Outcome {
        ran(())
    }

    fn get<'k, U: Default, const M: usize>(
        &self,
        key: &'k u8,
        _: impl Fn(&'a u8),
    ) -> Result<(&'k u8, U), AccessDenied> {
        ran((key, U::default()))
    }

    fn r#loop(&self) -> Result<impl Iterator<Item = u8>, AccessDenied> {
        ran(0..2)
    }

    fn name(&self) -> &str {
        "plain"
    }
}

#[test]
fn every_shape_of_method_is_guarded() {
    assert_eq!(Plain::new().name(), "plain");
    for (who, is_admin) in [(admin(), true), (member(), false)] {
        assert_eq!(allows(&who, Plain::build), is_admin);
        assert_eq!(allows(&who, || Plain.close()), is_admin);
        assert_eq!(allows(&who, || Box::new(Plain).boxed(Plain)), is_admin);
        assert_eq!(allows(&who, || Plain.get::<u8, 3>(&1, |_| ())), is_admin);
        assert_eq!(
            allows(&who, || Plain.r#loop().map(Iterator::count)),
            is_admin
        );
    }
}

#[test]
#[allow(non_local_definitions)]
fn a_macro_can_write_the_impl_and_a_fallback_can_be_called_inherit() {
    macro_rules! shelves {
        ($key:meta) => {
            #[secured($key)]
            impl Renamed for Lax {
                fn reach(&self, _: Shelf) -> Outcome {
                    ran(())
                }
            }
        };
    }
    shelves!(inherit);

    fn inherit(_: AccessDenied) -> u8 {
        0
    }

    #[secured(access = "denyAll", on_denied = inherit)]
    fn count() -> u8 {
        1
    }
    assert!(!allows(&member(), || Lax.reach(shelf(50))) && count() == 0);
}

#[test]
fn post_sees_an_owned_argument_as_it_came_in() {
    #[secured]
    trait Counter {
        #[secured(post = "returnObject == #n")]
        fn next(&self, n: u8) -> Result<u8, AccessDenied>;
    }

    #[secured(inherit)]
    impl Counter for u8 {
        fn next(&self, mut n: u8) -> Result<u8, AccessDenied> {
            n += self;
            Ok(n)
        }
    }
    admin().sync_scope(|| assert!(0.next(7).is_ok() && 1.next(7).is_err()));
}
