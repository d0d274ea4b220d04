use std::cell::Cell;

use secure_runtime::{
    AccessDenied, Authentication, DenialKind, SecurityContext, protect_pointcut, rule, secured,
};
use secure_tests::explained::lines;
use secure_tests::{anonymous, denial, now, ran, user};

use crate::model::{Doc, OrgId, Outcome, Rank, Role, UserId, ana, doc, member};

thread_local!(static ASKED: Cell<usize> = const { Cell::new(0) });

fn is_open(_: &Authentication, doc: &Doc) -> bool {
    ASKED.set(ASKED.get() + 1);
    doc.state == "open"
}

#[track_caller]
fn why(context: SecurityContext, call: impl Fn() -> Outcome) -> Vec<String> {
    context.sync_scope(|| {
        assert!(denial(&call).is_some());
        lines(&call().unwrap_err())
    })
}

#[rule("#doc.owner == principal.id")]
fn is_owner(doc: &Doc);

#[rule(
    "@is_owner(#doc) or principal.rank >= Rank::Admin",
    reason = "read_only"
)]
fn may_change(doc: &Doc);

#[test]
fn each_term_has_a_line_with_its_outcome() {
    #[secured(
        access = "(#doc.owner == principal.id or #doc.team in principal.teams) and @is_open(#doc)"
    )]
    fn save(doc: &Doc) -> Outcome {
        ran(())
    }
    assert_eq!(
        why(member(), || save(&doc(2))),
        [
            "false    #doc.owner == principal.id",
            "unknown  #doc.team in principal.teams  (#doc.team is absent)",
            "skipped  @is_open(#doc)",
        ]
    );
}

#[test]
fn a_named_rule_is_indented_under_whatever_name_imports_it() {
    use self::{is_owner as may_change, may_change as is_owner};

    #[secured(access = "@is_owner(#doc) and !@may_change(#doc) and @is_owner(#doc)")]
    fn review(doc: &Doc) -> Outcome {
        ran(())
    }
    assert_eq!(
        why(member(), || review(&doc(1))),
        [
            "true     @is_owner(#doc)",
            "  true     @is_owner(#doc)",
            "    true     #doc.owner == principal.id",
            "  skipped  principal.rank >= Rank::Admin",
            "true     @may_change(#doc)",
            "  true     #doc.owner == principal.id",
            "skipped  @is_owner(#doc)",
        ]
    );
}

#[test]
fn require_permit_and_post_are_explained() {
    #[secured(post = "@may_change(returnObject)")]
    fn find() -> Result<Doc, AccessDenied> {
        Ok(doc(2))
    }
    let inside = [
        "false    @is_owner(#doc)",
        "  false    #doc.owner == principal.id",
        "false    principal.rank >= Rank::Admin",
    ];
    member().sync_scope(|| {
        assert_eq!(lines(&may_change::require(&doc(2)).unwrap_err()), inside);
        assert_eq!(lines(&may_change::permit(doc(2)).unwrap_err()), inside);
        let after = lines(&find().unwrap_err());
        assert_eq!(after[0], "false    @may_change(returnObject)");
        assert_eq!(after[1..], inside.map(|line| format!("  {line}")));
    });
}

#[test]
fn the_value_that_was_absent_is_named() {
    struct Link {
        target: Option<Doc>,
    }
    #[rule("#org == #other")]
    fn is_same(org: &OrgId, other: &OrgId);

    macro_rules! absent {
        ($($context:expr, $rule:literal => $value:literal;)+) => {$({
            #[secured(access = $rule)]
            fn guarded(doc: &Doc, link: &Link, none: Option<&Doc>, org: OrgId) -> Outcome {
                let _ = (doc, &link.target, none, org);
                ran(())
            }
            let reviewed = Doc { reviewers: Some(vec![None]), ..doc(2) };
            let lines = why($context, || guarded(&reviewed, &Link { target: None }, None, OrgId(1)));
            assert_eq!(lines, [concat!("unknown  ", $rule, "  (", $value, " is absent)")]);
        })+};
    }
    absent! {
        member(), "#none.owner == principal.id" => "#none";
        member(), "#link.target.owner == principal.id" => "#link.target";
        member(), "#doc.owner == principal.manager" => "principal.manager";
        user("ana", &[]), "#doc.owner == principal.id" => "principal";
        anonymous(), "#doc.state == authentication.name" => "authentication.name";
        anonymous(), "#doc.state == principal" => "principal";
        member(), "hasFactor('otp')" => "this detail of the login";
        member(), "principal.rank_in(#doc.org) >= Rank::Admin" => "#doc.org";
        member(), "principal.rank_in(#org) >= Rank::Admin" => "principal.rank_in(#org)";
        member(), "credentials.nif == 'x'" => "credentials.nif";
        member(), "#doc.state == credentials.nif" => "credentials.nif";
        member(), "hasIpAddress('10.0.0.0/8')" => "the client's address";
        member(), "@is_open(#link.target)" => "#link.target";
        member(), "@is_same(#org, #doc.org)" => "#doc.org";
        member(), "#none.editors.any(|e| e == 'x')" => "#none";
        member(), "#doc.reviewers.any(|r| r == principal.id)" => "r";
        member(), "#doc.reviewers.all(|r| principal.manager == principal.id)" => "principal.manager";
    }
}

#[test]
fn roles_that_are_tested_as_one_set_have_a_line_each() {
    #[secured(
        access = "(hasRole('READER') or hasRole(Role::HeadClerk) or isAnonymous()) and hasRole('ADMIN')"
    )]
    fn purge() -> Outcome {
        ran(())
    }
    assert_eq!(
        why(ana(Rank::Member, &[Role::HeadClerk]), purge),
        [
            "false    hasRole('READER')",
            "true     hasRole(Role::HeadClerk)",
            "skipped  isAnonymous()",
            "false    hasRole('ADMIN')",
        ]
    );
}

#[test]
fn a_pointcuts_named_rule_is_explained() {
    #[rule("principal.rank >= Rank::Owner")]
    fn is_top();

    #[secured]
    fn explained_by_pointcut() -> Outcome {
        ran(())
    }
    protect_pointcut! { "execution(* explained_by_pointcut())" => "hasRole('ADMIN') or @is_top()" }
    assert_eq!(
        why(member(), explained_by_pointcut),
        [
            "false    hasRole('ADMIN')",
            "false    @is_top()",
            "  false    principal.rank >= Rank::Owner",
        ]
    );
}

#[test]
fn no_predicate_runs_twice_and_an_awaited_rule_is_explained() {
    async fn is_late(who: &Authentication, doc: &Doc) -> bool {
        tokio::task::yield_now().await;
        is_open(who, doc)
    }
    #[rule("@is_open(#doc) or @is_late(#doc).await")]
    async fn is_ready(doc: &Doc);

    #[secured(access = "@is_ready(#doc).await")]
    async fn send(doc: &Doc) -> Outcome {
        ran(())
    }
    let denied = now(member().scope(send(&doc(1)))).unwrap_err();
    assert_eq!(
        lines(&denied),
        [
            "false    @is_ready(#doc).await",
            "  false    @is_open(#doc)",
            "  false    @is_late(#doc).await",
        ]
    );
    assert_eq!(ASKED.get(), 2);
}

#[test]
fn a_long_rule_is_explained_to_its_last_term() {
    #[rule(
        "#n in {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24}"
    )]
    fn is_small(n: i32);

    #[rule("@is_small(#a) or @is_small(#a) or @is_small(#a) or @is_small(#b)")]
    fn four(a: i32, b: i32);

    #[secured(access = "@four(#a, #a) or !@four(#a, #b)")]
    fn long(a: i32, b: i32) -> Outcome {
        ran(())
    }
    let lines = why(member(), || long(99, 23));
    assert_eq!(lines.len(), 2 * (1 + 4 * 26));
    assert_eq!(
        lines[lines.len() - 3..],
        [
            "    false    #n == 22",
            "    true     #n == 23",
            "    skipped  #n == 24"
        ]
    );
}

#[test]
fn an_explanation_has_no_values_and_is_no_part_of_a_denials_text_or_identity() {
    #[secured(access = "#doc.state == 'open' and #doc.owner == principal.id")]
    fn edit(doc: &Doc) -> Outcome {
        ran(())
    }
    let [first, second] = ["a secret", "open"].map(|state| {
        let doc = Doc {
            state: state.to_owned(),
            owner: Some(UserId(217)),
            ..Doc::default()
        };
        member().sync_scope(|| edit(&doc)).unwrap_err()
    });
    assert_ne!(lines(&first), lines(&second));
    assert_eq!(first, second);
    assert_eq!(
        format!("{first} {first:?}"),
        "access denied AccessDenied { kind: Forbidden, .. }"
    );
    let all = format!("{:?}", [first.explanation(), second.explanation()]);
    assert!(!all.contains("secret") && !all.contains("217"));
}

#[test]
fn a_denial_that_no_rule_decided_has_no_explanation() {
    assert!(
        may_change::require(&doc(1))
            .unwrap_err()
            .explanation()
            .is_none()
    );
    assert!(
        AccessDenied::new(DenialKind::Forbidden)
            .explanation()
            .is_none()
    );
}
