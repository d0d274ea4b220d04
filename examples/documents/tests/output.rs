//! Runs the example.

#[test]
fn each_caller_sees_and_changes_only_what_is_theirs() {
    let program = env!("CARGO_BIN_EXE_example-documents");
    let output = std::process::Command::new(program).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(
        printed.lines().eq(include_str!("output.txt").lines()),
        "{printed}"
    );
}
