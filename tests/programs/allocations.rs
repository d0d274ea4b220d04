//! An allowed call allocates nothing.

use secure_runtime::{AccessDenied, Authentication, secured};
use secure_tests::{now, user};

#[secured(access = "hasAnyRole('A', 'B')")]
async fn roles() -> Result<(), AccessDenied> {
    Ok(())
}

#[secured(access = "hasRole('A') and !isRememberMe() and principal != 'x'")]
fn compound() -> Result<(), AccessDenied> {
    Ok(())
}

#[secured(
    access = "#owner == authentication.name and @always()",
    post = "returnObject == 1"
)]
fn arguments(owner: &str) -> Result<u8, AccessDenied> {
    Ok(1)
}

fn always(_: &Authentication) -> bool {
    true
}

struct User {
    id: u64,
    ranks: [Rank; 2],
    teams: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Member,
    Admin,
}

impl User {
    fn rank_in(&self, org: &usize) -> Option<Rank> {
        self.ranks.get(*org).copied()
    }
}

secure_runtime::declare_principal!(User);

#[secure_runtime::rule("#owner == principal.id", reason = "not_yours")]
fn owns(owner: u64);

#[secured(
    access = "@owns(#owner) and principal.rank_in(#org) >= Rank::Admin and 3 in principal.teams"
)]
fn typed(owner: u64, org: usize) -> Result<(), AccessDenied> {
    Ok(())
}

#[test]
fn typed_checks_allocate_nothing() {
    let user = User {
        id: 7,
        ranks: [Rank::Member, Rank::Admin],
        teams: vec![3],
    };
    let who = Authentication::builder("ana").principal(user).build();
    secure_runtime::SecurityContext::new(who).sync_scope(|| {
        let counted = allocation_counter::measure(|| {
            assert!(typed(7, 1).is_ok() && owns::require(7).is_ok() && !owns::allows(8));
            assert!(owns::permit(7).is_ok());
        });
        assert_eq!(counted.count_total, 0);
    });
}

#[test]
fn a_denial_allocates_nothing_until_it_is_explained() {
    user("ana", &[]).sync_scope(|| {
        assert!(typed(7, 1).is_err()); // tells the registry which rule it calls
        let counted = allocation_counter::measure(|| {
            assert!(typed(7, 1).is_err() && compound().is_err() && owns::require(7).is_err());
        });
        assert_eq!(counted.count_total, 0);
    });
}

#[test]
fn allowed_calls_allocate_nothing() {
    user("ana", &["A"]).sync_scope(|| {
        let counted = allocation_counter::measure(|| {
            assert!(now(roles()).is_ok() && compound().is_ok() && arguments("ana").is_ok());
        });
        assert_eq!(counted.count_total, 0);
    });
}

#[test]
fn a_new_caller_allocates_no_more_for_more_roles() {
    let allocations = |count| {
        let held = Vec::from_iter(
            (1..count)
                .map(|n| format!("GROUP-{n}"))
                .chain(["B".to_owned()]),
        );
        let counted = allocation_counter::measure(|| {
            let credentials = secure_runtime::Credentials::new().with_profiles(&held);
            let who = Authentication::builder("ana")
                .roles(&held)
                .credentials(credentials)
                .build();
            assert!(
                secure_runtime::SecurityContext::new(who)
                    .sync_scope(|| now(roles()))
                    .is_ok()
            );
        });
        counted.count_total
    };
    user("first", &[]); // gathers the registry
    assert_eq!(allocations(200), allocations(2));
}

#[test]
fn a_long_rule_allocates_nothing_for_a_run_that_it_has_seen() {
    #[secured(
        access = "#n in {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35}"
    )]
    fn long(n: u8) -> Result<(), AccessDenied> {
        Ok(())
    }
    user("ana", &[]).sync_scope(|| {
        assert!(long(35).is_ok());
        assert_eq!(
            allocation_counter::measure(|| assert!(long(35).is_ok())).count_total,
            0
        );
    });
}
