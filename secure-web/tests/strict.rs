//! A strict layer refuses a function's warning too. This program has one, and is at strictness 2, so it stands alone.

use secure_mock::Mock;
use secure_runtime::{AccessDenied, secured};
use secure_web::SecurityLayer;

secure_runtime::declare_strictness!(2);

#[secured(access = "hasAnyRole('READER, EDITOR')")]
fn list() -> Result<(), AccessDenied> {
    Ok(())
}

#[test]
fn a_warning_about_a_function_stops_only_a_strict_start() {
    let [lenient, strict] = [false, true].map(|is_strict| {
        let mock = Mock::builder().allow_in_release(true).build().unwrap();
        let builder = SecurityLayer::builder().strict(is_strict).wrapper(mock);
        builder.rule("/**", "permitAll").build()
    });
    assert!(lenient.is_ok() && list().is_err());
    assert!(
        strict
            .unwrap_err()
            .to_string()
            .contains("warning[comma-in-role]")
    );
}

#[test]
fn a_url_rule_is_held_to_the_programs_strictness() {
    for (rule, code) in [
        (
            "hasRole('A') or hasRole('B') and hasRole('C')",
            "mixed-and-or",
        ),
        (
            "isAuthenticated() and !hasRole('BANNED_*')",
            "wildcard-role",
        ),
    ] {
        let mock = Mock::builder().allow_in_release(true).build().unwrap();
        let builder = SecurityLayer::builder().strict(true).wrapper(mock);
        let error = builder.rule("/**", rule).build().unwrap_err();
        assert!(error.to_string().contains(code), "{error}");
    }
}
