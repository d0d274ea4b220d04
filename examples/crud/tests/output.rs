//! Runs the example.

#[test]
fn each_caller_gets_only_what_their_role_allows() {
    let program = env!("CARGO_BIN_EXE_example-crud");
    let output = std::process::Command::new(program).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(
        printed.lines().eq(include_str!("output.txt").lines()),
        "{printed}"
    );
}
