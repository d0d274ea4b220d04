//! A rule that parses prints as one that parses to the same text.

#![no_main]

use secure_core::__private::{LoweredRule, RuleScope};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match LoweredRule::parse(text, RuleScope::Post) {
        Ok(rule) => {
            let printed = rule.to_string();
            assert_eq!(
                LoweredRule::parse(&printed, RuleScope::Post)
                    .unwrap()
                    .to_string(),
                printed
            );
        }
        Err(error) => assert!(text.get(error.span()).is_some()),
    }
});
