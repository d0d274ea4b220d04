//! What needs no server.

// With no use of the library, its tables would not be linked.
use example_saas as _;

#[test]
fn no_function_is_left_unguarded() -> Result<(), cargo_secure::CheckError> {
    cargo_secure::check_strict(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_migration_is_that_of_the_rules() {
    let committed = include_str!("../migrations/2_policies.sql").replace('\r', "");
    assert!(
        committed == secure_postgres::Policies::declared().sql().unwrap(),
        "write it again, as src/tables.rs says"
    );
}
