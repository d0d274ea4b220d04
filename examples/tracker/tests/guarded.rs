//! A forgotten `#[secured]` fails this test.

#[test]
fn no_function_is_left_unguarded() -> Result<(), cargo_secure::CheckError> {
    cargo_secure::check_strict(env!("CARGO_MANIFEST_DIR"))
}
