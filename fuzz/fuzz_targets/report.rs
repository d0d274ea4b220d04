//! Any two reports are compared or refused, and none is wider than itself.

#![no_main]

use cargo_secure::__private::changes_between;

const OTHER: &[u8] = include_bytes!("../seeds/report/1");

libfuzzer_sys::fuzz_target!(|report: &[u8]| {
    if let Ok(changes) = changes_between(report, report) {
        assert!(
            !changes.iter().any(|change| change.starts_with("wider")),
            "{changes:?}"
        );
        changes_between(report, OTHER).unwrap();
        changes_between(OTHER, report).unwrap();
    }
});
