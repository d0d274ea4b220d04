//! Checks in the application's own types, beside the same written by hand.

use std::collections::HashMap;
use std::hint::black_box;
use std::sync::Arc;

use secure_runtime::{AccessDenied, Authentication, DenialKind, SecurityContext, rule, secured};

use crate::Outcome;
use crate::timing::{Case, sample};

/// As large as a `Uuid`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Id([u8; 16]);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Member,
    Admin,
}

pub struct User {
    id: Id,
    rank: Rank,
    ranks: HashMap<Id, Rank>,
}

impl User {
    fn ana() -> Self {
        let ranks = [(ORDER.org, Rank::Admin), (Id([3; 16]), Rank::Member)];
        Self {
            id: ORDER.owner,
            rank: Rank::Admin,
            ranks: ranks.into(),
        }
    }

    fn rank_in(&self, org: &Id) -> Option<Rank> {
        self.ranks.get(org).copied()
    }
}

struct Order {
    owner: Id,
    org: Id,
}

const ORDER: Order = Order {
    owner: Id([1; 16]),
    org: Id([2; 16]),
};

tokio::task_local! {
    static USER: Arc<User>;
}

#[rule("#order.owner == principal.id", reason = "not_yours")]
fn owns(order: &Order);

#[inline(never)]
fn calling(function: fn(&Order) -> Outcome) -> f64 {
    sample(|| black_box(function)(black_box(&ORDER)).is_ok())
}

fn in_context(function: fn(&Order) -> Outcome) -> Case<'static> {
    let context = SecurityContext::new(
        Authentication::builder("ana")
            .principal(User::ana())
            .build(),
    );
    Box::new(move || context.clone().sync_scope(|| calling(function)))
}

fn in_task_local(function: fn(&Order) -> Outcome) -> Case<'static> {
    let user = Arc::new(User::ana());
    Box::new(move || USER.sync_scope(user.clone(), || calling(function)))
}

pub fn requiring() -> Case<'static> {
    in_context(owns::require)
}

pub fn permitting() -> Case<'static> {
    in_context(|order| owns::permit(order).map(drop))
}

#[rule("principal.rank >= Rank::Admin and #order.org == #order.owner")]
fn manages(order: &Order);

/// Two terms and two named rules, of which only the last can hold.
#[inline(never)]
#[secured(
    access = "hasRole('X21A-IN-0003') or @manages(#order) or principal.rank < Rank::Admin or @owns(#order)"
)]
fn long(order: &Order) -> Outcome {
    Ok(())
}

#[inline(never)]
#[secured(access = "@owns(#order)", resource = "#order.org.0.len()")]
fn with_resource(order: &Order) -> Outcome {
    Ok(())
}

/// Rules that have more to say. Each refusal is for an order of somebody else's.
pub fn explained() -> [(&'static str, Case<'static>); 4] {
    fn refuses(function: fn(&Order) -> Outcome) -> Outcome {
        let owner = Id([9; 16]);
        crate::refusal(function(black_box(&Order { owner, ..ORDER })))
    }
    [
        ("long rule", in_context(long)),
        ("named owner, with a resource", in_context(with_resource)),
        ("denial: require", in_context(|_| refuses(owns::require))),
        ("denial: long rule", in_context(|_| refuses(long))),
    ]
}

/// One check, written in three ways.
pub struct Check {
    pub name: &'static str,
    pub secured: Case<'static>,
    /// By hand, on a tokio task-local that has the user's own type.
    pub by_task_local: Case<'static>,
    /// By hand, on `SecurityContext::current()`.
    pub by_context: Case<'static>,
}

macro_rules! check {
    ($name:literal, $rule:literal, |$user:ident, $order:ident| $by_hand:expr) => {{
        #[inline(never)]
        #[secured(access = $rule)]
        fn guarded($order: &Order) -> Outcome {
            Ok(())
        }

        #[inline(never)]
        fn by_hand($order: &Order) -> Outcome {
            match USER.try_with(|$user| $by_hand) {
                Ok(true) => Ok(()),
                _ => Err(AccessDenied::new(DenialKind::Forbidden)),
            }
        }

        #[inline(never)]
        fn by_context($order: &Order) -> Outcome {
            let context = SecurityContext::current();
            let user = context.as_ref().map(SecurityContext::authentication);
            match user.and_then(Authentication::principal::<User>) {
                Some($user) if $by_hand => Ok(()),
                _ => Err(AccessDenied::new(DenialKind::Forbidden)),
            }
        }

        Check {
            name: $name,
            secured: in_context(guarded),
            by_task_local: in_task_local(by_hand),
            by_context: in_context(by_context),
        }
    }};
}

pub fn checks() -> [Check; 4] {
    [
        check!(
            "typed owner",
            "#order.owner == principal.id",
            |user, order| order.owner == user.id
        ),
        check!("named owner", "@owns(#order)", |user, order| order.owner
            == user.id),
        check!("rank", "principal.rank >= Rank::Admin", |user, _order| user
            .rank
            >= Rank::Admin),
        check!(
            "rank in a tenant",
            "principal.rank_in(#order.org) >= Rank::Admin",
            |user, order| user.rank_in(&order.org) >= Some(Rank::Admin)
        ),
    ]
}
