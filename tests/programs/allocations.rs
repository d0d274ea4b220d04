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

#[test]
fn allowed_calls_allocate_nothing() {
    user("ana", &["A"]).sync_scope(|| {
        let counted = allocation_counter::measure(|| {
            assert!(now(roles()).is_ok() && compound().is_ok() && arguments("ana").is_ok());
        });
        assert_eq!(counted.count_total, 0);
    });
}
