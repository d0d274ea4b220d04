//! A pointcut and its negation never both match.

#![no_main]

use secure_core::__private::{FunctionPath, Pointcut, Visibility};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let function = FunctionPath {
        module: vec!["app".to_owned(), "service".to_owned()],
        type_name: None,
        trait_name: None,
        name: "find".to_owned(),
        parameters: 1,
        visibility: Visibility::Public,
    };
    match (
        Pointcut::parse(text, "app"),
        Pointcut::parse(&format!("!({text})"), "app"),
    ) {
        (Ok(plain), Ok(negated)) => {
            assert_ne!(plain.matches(&function), negated.matches(&function))
        }
        (Err(error), _) => assert!(text.get(error.span()).is_some()),
        _ => {}
    }
});
