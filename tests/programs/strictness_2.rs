//! The same program as `strictness_1`, at strictness 2.

mod strictness;

secure_runtime::declare_strictness!(2);

#[test]
fn each_warning_fails_the_strict_check_at_its_line() {
    let error = secure_runtime::verify_strict().unwrap_err();
    let found = error
        .problems()
        .iter()
        .map(|it| (it.location().line(), it.code()));
    let marks = secure_tests::marks(include_str!("strictness.rs"));
    assert_eq!(Vec::from_iter(found), marks, "{error}");
    assert!(
        error
            .to_string()
            .contains(r##"add `always = "hasRole(Role::User) and #owner == principal"`"##)
    );
    secure_runtime::verify().unwrap();
}
