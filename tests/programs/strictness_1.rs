//! A program that declares no strictness.

mod strictness;

#[test]
fn a_warning_of_a_higher_level_is_logged_and_fails_nothing() {
    let log = secure_tests::Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt().with_writer(move || writer.clone());
    tracing::subscriber::with_default(subscriber.finish(), secure_runtime::verify_strict).unwrap();
    let (lines, marks) = (
        log.lines(),
        secure_tests::marks(include_str!("strictness.rs")),
    );
    assert_eq!(lines.len(), marks.len(), "{lines:#?}");
    for (line, (_, code)) in lines.iter().zip(marks) {
        assert!(
            line.contains(code) && line.contains("declare_strictness!(2)"),
            "{line}"
        );
    }
}
