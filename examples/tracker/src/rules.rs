//! Who may do what with an issue. With `query`, a rule is also the `WHERE` of a statement.
//!
//! Memberships are read from their tables at each check, so a change to them counts at once.

use secure_runtime::rule;

use crate::model::{Assignment, Issue, Member, OrgId, Rank, TeamId, Teammate};

/// The reason of a refusal that must not tell whether the thing exists.
pub const HIDDEN: &str = "hidden";

#[rule(
    "Member::any(|m| m.org == #org and m.user == principal.id and m.rank >= #least)",
    query
)]
pub fn has_rank(org: &OrgId, least: &Rank);

#[rule("@has_rank(#org, Rank::Guest)", query, reason = "hidden")]
pub fn belongs_to(org: &OrgId);

#[rule("@has_rank(#org, Rank::Admin)", query, reason = "admins_only")]
pub fn manages(org: &OrgId);

#[rule("Teammate::any(|t| t.team == #team and t.user == principal.id)", query)]
pub fn is_in_team(team: &TeamId);

#[rule(
    "Assignment::any(|a| a.issue == #issue.id and a.user == principal.id)",
    query
)]
pub fn is_assigned(issue: &Issue);

#[rule(
    "@belongs_to(#issue.org) and (#issue.team == null or @is_in_team(#issue.team) or @manages(#issue.org))",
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
