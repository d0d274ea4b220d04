use secure_runtime::{SecurityContext, rule, secured};
use secure_tests::{anonymous, denial, now, ran};

use crate::model::{Outcome, member};

#[rule("#passes", reason = "first")]
fn first(passes: bool);

#[rule("#passes", reason = "second")]
fn second(passes: bool);

#[rule("@first(#passes)", reason = "outer")]
fn outer(passes: bool);

#[rule("@first(#passes)")]
fn plain(passes: bool);

fn reason(context: SecurityContext, call: impl Fn() -> Outcome) -> Option<&'static str> {
    context.sync_scope(|| {
        assert!(denial(&call).is_some());
        call().unwrap_err().reason()
    })
}

#[test]
fn a_rules_own_reason_comes_before_that_of_the_first_named_rule_to_refuse() {
    macro_rules! reasons {
        ($($rule:literal $(, $key:ident = $value:literal)? => $expected:expr;)+) => {$({
            #[secured(access = $rule $(, $key = $value)?)]
            fn guarded() -> Outcome {
                ran(())
            }
            assert_eq!(reason(member(), guarded), $expected, $rule);
        })+};
    }
    reasons! {
        "@first(false) and @second(false)" => Some("first");
        "@first(true) and @second(false)" => Some("second");
        "hasRole('ADMIN') or @second(false) or @first(false)" => Some("second");
        "(@first(false) or @first(true)) and @second(false)" => Some("second");
        "(@first(false) or @first(true)) and hasRole('ADMIN')" => None;
        "!@first(true)" => None;
        "@outer(false)" => Some("outer");
        "@plain(false)" => Some("first");
        "@first(false)", reason = "own" => Some("own");
        "hasRole('ADMIN')", reason = "own" => Some("own");
        "hasRole('ADMIN')" => None;
    }
}

#[test]
fn a_blocks_reason_goes_with_its_rule() {
    struct Desk;

    #[secured(access = "hasRole('ADMIN')", reason = "staff_only")]
    impl Desk {
        #[tracing::instrument]
        pub async fn open() -> Outcome {
            ran(())
        }

        #[secured(access = "hasRole('READER')")]
        pub fn read() -> Outcome {
            ran(())
        }
    }
    assert_eq!(
        reason(anonymous(), || now(Desk::open())),
        Some("staff_only")
    );
    assert_eq!(reason(member(), Desk::read), None);
    assert_eq!(now(Desk::open()).unwrap_err().reason(), None, "no context");
}

#[test]
fn require_gives_the_reason_and_nothing_prints_it() {
    let denied = member().sync_scope(|| plain::require(false)).unwrap_err();
    assert_eq!(denied.reason(), Some("first"));
    assert!(!format!("{denied} {denied:?}").contains("first"));
}
