//! Who may do what with an issue. With `query`, a rule is also the `WHERE` of a statement.

use secure_runtime::{Authentication, rule};
use sqlx::SqliteConnection;

use crate::model::{Issue, IssueId, OrgId, Rank, UserId};

/// The reason of a refusal that must not tell whether the thing exists.
pub const HIDDEN: &str = "hidden";

#[rule("#org in principal.orgs_from(Rank::Guest)", query, reason = "hidden")]
pub fn belongs_to(org: &OrgId);

#[rule(
    "#org in principal.orgs_from(Rank::Admin)",
    query,
    reason = "admins_only"
)]
pub fn manages(org: &OrgId);

#[rule(
    "@belongs_to(#issue.org) and (#issue.team == null or #issue.team in principal.teams or @manages(#issue.org))",
    query,
    reason = "hidden"
)]
pub fn may_see(issue: &Issue);

#[rule(
    "#issue.author == principal.id or @manages(#issue.org)",
    query,
    reason = "not_yours"
)]
fn answers_for(issue: &Issue);

/// It has no reason of its own, so a refusal has that of the part which refused.
#[rule("@may_see(#issue) and @answers_for(#issue)", query)]
pub fn may_edit(issue: &Issue);

/// Assignments change all the time, so they are read in the transaction that acts on them.
pub async fn is_assigned(
    _: &Authentication,
    tx: &mut SqliteConnection,
    user: &UserId,
    issue: &IssueId,
) -> sqlx::Result<bool> {
    let query =
        sqlx::query_scalar("SELECT EXISTS (SELECT 1 FROM assignment WHERE user = ? AND issue = ?)");
    query.bind(user).bind(issue).fetch_one(tx).await
}
