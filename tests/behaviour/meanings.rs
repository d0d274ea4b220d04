//! Rules that must mean what they read, whatever the types and names around them.

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::Arc;

use secure_runtime::{AccessDenied, Authentication, secured};
use secure_tests::{allows, ran, user};

type Outcome = Result<(), AccessDenied>;

#[track_caller]
fn passes<T>(call: impl FnOnce() -> Result<T, AccessDenied>) -> bool {
    allows(&user("ana", &[]), call)
}

struct Extractor<T>(T);

impl<T> Deref for Extractor<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

struct Ticket;

#[secured(access = "#ticket != null")]
fn extracted(ticket: Extractor<Option<Arc<Ticket>>>) -> Outcome {
    ran(())
}

#[secured(access = "#ticket == null")]
fn without(ticket: &Extractor<Option<Ticket>>) -> Outcome {
    ran(())
}

#[secured(access = "#ticket != null")]
fn by_habit(ticket: &Ticket) -> Outcome {
    ran(())
}

#[secured(access = "#value != null")]
fn generic<T>(value: &T) -> Outcome {
    ran(())
}

#[test]
fn null_is_seen_through_a_wrapper() {
    assert!(!passes(|| extracted(Extractor(None))));
    assert!(passes(|| extracted(Extractor(Some(Arc::new(Ticket))))));
    assert!(!passes(|| without(&Extractor(Some(Ticket)))));
    assert!(passes(|| without(&Extractor(None))));
}

#[test]
fn a_plain_reference_is_not_null_unless_it_may_hide_an_option() {
    assert!(passes(|| by_habit(&Ticket)));
    assert!(passes(|| generic(&Ticket)));
    assert!(!passes(|| generic(&None::<Ticket>)));
}

#[secured(access = "#from >= '2026-01-01' and #to < '2027-01-01' and #at >= '09:00'")]
fn booked(from: String, to: Option<&str>, at: Cow<'_, str>) -> Outcome {
    ran(())
}

#[test]
fn dates_kept_as_text_are_ordered() {
    assert!(passes(|| booked(
        "2026-03-01".into(),
        Some("2026-12-31"),
        "09:30".into()
    )));
    assert!(!passes(|| booked(
        "2025-12-31".into(),
        Some("2026-12-31"),
        "09:30".into()
    )));
    assert!(!passes(|| booked(
        "2026-03-01".into(),
        None,
        "09:30".into()
    )));
}

#[secured(access = "#ratio <= 0.1")]
fn discounted(ratio: f32) -> Outcome {
    ran(())
}

#[secured(access = "#ratio > 0.1")]
fn above(ratio: f32) -> Outcome {
    ran(())
}

#[test]
fn an_f32_equals_the_fraction_that_spells_it() {
    assert!(passes(|| discounted(0.1)) && !passes(|| above(0.1)));
    assert!(!passes(|| discounted(0.1_f32.next_up())) && passes(|| above(0.1_f32.next_up())));
    assert!(!passes(|| discounted(f32::NAN)));
}

fn owns(_: &Authentication, id: &u8) -> bool {
    *id == 1
}

mod lax {
    pub fn owns(_: &super::Authentication, _: &u8) -> bool {
        true
    }
}

#[secured(access = "@owns(#id)")]
fn imports_another(id: u8) -> Outcome {
    use lax::owns;
    assert!(owns(&Authentication::anonymous(), &9));
    ran(())
}

#[secured(access = "@owns(#id)")]
fn defines_another(id: u8) -> Outcome {
    fn owns(_: &Authentication, _: &u8) -> bool {
        true
    }
    assert!(owns(&Authentication::anonymous(), &9));
    ran(())
}

#[secured(post = "@owns(returnObject)")]
fn imports_after(id: u8) -> Result<u8, AccessDenied> {
    use lax::*;
    assert!(owns(&Authentication::anonymous(), &9));
    Ok(id)
}

#[secured(access = "@owns(#id)")]
mod shelf {
    use super::owns;

    pub mod inner {
        use crate::meanings::{Authentication, Outcome, lax::owns, ran};

        pub fn take(id: u8) -> Outcome {
            assert!(owns(&Authentication::anonymous(), &9));
            ran(())
        }
    }
}

#[test]
fn a_predicate_is_the_one_beside_the_rule() {
    for call in [imports_another, defines_another, shelf::inner::take] {
        assert!(passes(|| call(1)) && !passes(|| call(2)));
    }
    let after = |id| user("ana", &[]).sync_scope(|| imports_after(id)).is_ok();
    assert!(after(1) && !after(2));
}

#[secured(post_filter = "filterObject > 1")]
fn lend(store: &mut [u8]) -> Result<Vec<&mut u8>, AccessDenied> {
    Ok(store.iter_mut().collect())
}

#[test]
fn filtering_lent_rows_leaves_the_store_whole() {
    let mut store = [1, 2];
    assert_eq!(
        user("ana", &[]).sync_scope(|| lend(&mut store)).unwrap(),
        [&2]
    );
    assert_eq!(store, [1, 2]);
}
