//! The wording of each compile error.

#[test]
fn each_mistake_is_one_error_that_gives_the_fix() {
    trybuild::TestCases::new().compile_fail("ui/cases/*.rs");

    for entry in std::fs::read_dir("ui/cases").unwrap() {
        let path = entry.unwrap().path();
        if path
            .extension()
            .is_some_and(|extension| extension == "stderr")
        {
            let printed = std::fs::read_to_string(&path).unwrap();
            let errors = printed.lines().filter(|line| line.starts_with("error"));
            assert_eq!(errors.count(), 1, "{}", path.display());
        }
    }
}
