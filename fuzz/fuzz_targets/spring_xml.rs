//! Whatever is imported without a problem has no stop in it.

#![no_main]

libfuzzer_sys::fuzz_target!(|xml: &[u8]| {
    if let Ok(imported) = cargo_secure::__private::import(xml, Some("org.shop.app")) {
        let is_stopped = imported
            .rust
            .lines()
            .chain(imported.toml.lines())
            .any(|line| line.starts_with("compile_error") || line.starts_with("untranslated"));
        assert!(!is_stopped || !imported.problems.is_empty());
    }
});
