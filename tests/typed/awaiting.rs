//! Named rules that await and fail.

use secure_runtime::{AccessDenied, Authentication, DenialKind, Permitted, rule, secured};
use secure_tests::{now, ran, runs};

use crate::model::{OrgId, Rank, Role, ana, member};

#[derive(Debug, PartialEq)]
enum AppError {
    Denied(DenialKind, Option<&'static str>),
    Down,
}

impl From<AccessDenied> for AppError {
    fn from(denied: AccessDenied) -> Self {
        Self::Denied(denied.kind(), denied.reason())
    }
}

type Answer<T = ()> = Result<T, AppError>;

const OUTSIDER: Answer = Err(AppError::Denied(DenialKind::Forbidden, Some("outsider")));

/// Another service, which knows that everybody is in organisation 1, and fails for 0.
struct Client;

fn lookup(_: &Authentication, org: &OrgId) -> Answer<bool> {
    (org.0 > 0).then_some(org.0 == 1).ok_or(AppError::Down)
}

async fn is_member(who: &Authentication, _: &Client, org: &OrgId) -> Answer<bool> {
    tokio::task::yield_now().await;
    lookup(who, org)
}

#[rule(
    "hasRole(Role::Admin) or @is_member(#client, #org).await",
    reason = "outsider"
)]
async fn in_org(client: &Client, org: &OrgId) -> Result<(), AppError>;

#[rule("isAuthenticated() and !@in_org(#client, #org).await")]
async fn is_outside(client: &Client, org: Option<OrgId>) -> Answer;

#[secured(access = "@in_org(#client, #org).await")]
async fn enter(client: &Client, org: OrgId) -> Answer {
    Ok(ran(())?)
}

fn as_member<T>(work: impl Future<Output = T> + Send) -> T {
    now(member().scope(work))
}

#[test]
fn a_rule_awaits_and_gives_its_predicates_error_or_a_denial() {
    let require = |org| as_member(in_org::require(&Client, &OrgId(org)));
    assert_eq!(
        [1, 2, 0].map(require),
        [Ok(()), OUTSIDER, Err(AppError::Down)]
    );
    let allows = |org| as_member(in_org::allows(&Client, &OrgId(org)));
    assert_eq!(
        [1, 2, 0].map(allows),
        [Ok(true), Ok(false), Err(AppError::Down)]
    );
    let admin = ana(Rank::Member, &[Role::Admin]);
    assert_eq!(
        now(admin.scope(in_org::require(&Client, &OrgId(0)))),
        Ok(())
    );
    let lost = now(in_org::require(&Client, &OrgId(1)));
    assert_eq!(lost, Err(AppError::Denied(DenialKind::NoContext, None)));
}

#[test]
fn another_rule_asks_it_and_no_not_turns_its_error_into_a_pass() {
    let entered = [1, 2, 0].map(|org| as_member(enter(&Client, OrgId(org))));
    assert_eq!(
        (entered, runs()),
        ([Ok(()), OUTSIDER, Err(AppError::Down)], 1)
    );
    let outside = [Some(1), Some(2), Some(0), None]
        .map(|org| as_member(is_outside::allows(&Client, org.map(OrgId))));
    assert_eq!(
        outside,
        [Ok(false), Ok(true), Err(AppError::Down), Ok(false)]
    );
}

#[test]
fn a_rule_may_only_fail_or_only_await_and_still_permits() {
    #[rule("@lookup(#org)", reason = "outsider")]
    fn is_known(org: &OrgId) -> Answer;

    async fn is_first(_: &Authentication, org: &OrgId) -> bool {
        org.0 == 1
    }
    #[rule("isAuthenticated() and @is_first(#org).await")]
    async fn is_early(org: OrgId);

    let permit = |org| is_known::permit(OrgId(org)).map(|_: Permitted<OrgId, is_known>| ());
    assert_eq!(
        member().sync_scope(|| [1, 2, 0].map(permit)),
        [Ok(()), OUTSIDER, Err(AppError::Down)]
    );
    assert_eq!(
        [1, 2].map(|org| as_member(is_early::allows(OrgId(org)))),
        [true, false]
    );
    assert_eq!(
        [1, 2].map(|org| as_member(is_early::permit(OrgId(org))).is_ok()),
        [true, false]
    );
}
