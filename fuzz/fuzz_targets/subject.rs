//! A subject survives being written out and read again.

#![no_main]

use secure_core::CertificateSubject;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(subject) = text.parse::<CertificateSubject>() {
        let escaped =
            |value: &str| String::from_iter(value.bytes().map(|byte| format!("\\{byte:02x}")));
        let entries: Vec<_> = subject
            .iter()
            .map(|(key, value)| format!("{key}={}", escaped(value)))
            .collect();
        let written = entries.join(",");
        assert!(written.len() > 8192 || written.parse() == Ok(subject));
    }
});
