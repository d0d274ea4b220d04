//! A rule that parses prints as one that parses to the same text.

#![no_main]

use secure_core::__private::{Place, parse_rule};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match parse_rule(text, Place::Post) {
        Ok(rule) => {
            let printed = rule.to_string();
            assert_eq!(
                parse_rule(&printed, Place::Post).unwrap().to_string(),
                printed
            );
        }
        Err(error) => assert!(text.get(error.span()).is_some()),
    }
});
