//! Names and values that are nearly the ones that a rule asks for.

use std::ops::Deref;

use secure_runtime::{
    AccessDenied, Authentication, CertificateSubject, Credentials, SecurityContext, secured,
};
use secure_tests::{allows, ran, user};

type Outcome = Result<(), AccessDenied>;

fn passes(call: impl FnOnce() -> Outcome) -> bool {
    allows(&user("ana", &[]), call)
}

#[secured(access = "hasRole('afdjiobidbohialm')")]
fn for_one_role() -> Outcome {
    ran(())
}

/// On a 64-bit machine, foldhash 0.2 gives these two the same bits under its fixed seed.
#[test]
fn a_role_with_the_same_hash_is_another_role() {
    let (wanted, twin) = ("afdjiobidbohialm", "mlfnpgidbgjifdjf");
    for (held, expected) in [(wanted, true), (twin, false)] {
        let caller = user("ana", &[held]);
        assert_eq!(caller.authentication().has_role(wanted), expected);
        assert_eq!(allows(&caller, for_one_role), expected);
    }
}

#[secured(access = "#ratio not in #banned")]
fn unless_banned(ratio: f32, banned: &[f32]) -> Outcome {
    ran(())
}

#[secured(access = "#ratio >= 0.00000000000000000000000000000000000000000000000001")]
fn above_zero(ratio: f32) -> Outcome {
    ran(())
}

#[test]
fn an_f32_that_is_nan_is_absent_and_a_tiny_limit_is_not_zero() {
    assert!(passes(|| unless_banned(0.5, &[])));
    assert!(!passes(|| unless_banned(f32::NAN, &[])));
    assert!(passes(|| above_zero(0.5)));
    assert!(!passes(|| above_zero(0.0)));
}

struct Code(&'static str);

impl Deref for Code {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

struct Parcel {
    code: Code,
    weight: u32,
}

fn parcel(code: &'static str) -> Parcel {
    let code = Code(code);
    Parcel { code, weight: 1 }
}

#[secured(access = "#parcel.code < 'm'")]
fn in_the_first_half(parcel: &Parcel) -> Outcome {
    ran(())
}

#[test]
fn a_type_that_derefs_to_a_text_is_ordered_by_that_text() {
    assert!(passes(|| in_the_first_half(&parcel("a"))));
    assert!(!passes(|| in_the_first_half(&parcel("z"))));
}

#[secured(access = "#parcel.weight != null")]
fn if_weighed(parcel: Option<&Parcel>) -> Outcome {
    ran(())
}

#[test]
fn a_number_in_a_missing_value_is_null() {
    assert!(passes(|| if_weighed(Some(&parcel("a")))));
    assert!(!passes(|| if_weighed(None)));
}

impl Parcel {
    fn opens_with(&self, is_certificate: &bool) -> bool {
        *is_certificate
    }
}

#[secured(access = "#parcel.opens_with(credentials.isCertificate)")]
fn unpack(parcel: &Parcel) -> Outcome {
    ran(())
}

#[test]
fn a_method_gets_a_flag_of_the_credentials_as_it_is() {
    for flag in [false, true] {
        let credentials = Credentials::new().with_certificate(flag);
        let who = Authentication::builder("ana").credentials(credentials);
        let caller = SecurityContext::new(who.build());
        assert_eq!(allows(&caller, || unpack(&parcel("a"))), flag);
    }
}

#[test]
fn an_odd_certificate_subject_is_not_read_as_a_plain_one() {
    for (text, expected) in [
        ("CN=ana\"", Some("ana\"")),
        ("CN=#0c03616e61", Some("ana")),
        ("CN=#0c820003616e61", Some("ana")),
        ("CN=#140361f161", Some("aña")),
        ("CN=#0c04616e61", None),
        ("C N=ana", None),
    ] {
        let subject = text.parse::<CertificateSubject>().ok();
        let value = subject.as_ref().and_then(|it| it.iter().next());
        assert_eq!(value.map(|(_, value)| value), expected, "{text}");
    }
}

impl Parcel {
    fn hold_in(&self, country: &str) -> Option<u32> {
        (country == "held").then_some(self.weight)
    }
}

#[secure_runtime::rule("#parcel.hold_in(#country) != null")]
fn is_held(parcel: &Parcel, country: &Option<String>);

#[secured(access = "!@is_held(#parcel, #country)")]
fn ship(parcel: &Parcel, country: Option<String>) -> Outcome {
    ran(())
}

#[test]
fn a_named_rule_that_could_not_ask_whether_a_value_is_null_denies_under_a_not() {
    for (country, expected) in [(Some("free"), true), (Some("held"), false), (None, false)] {
        let country = country.map(str::to_owned);
        assert_eq!(passes(|| ship(&parcel("a"), country)), expected);
    }
}
