//! Whatever is imported without a finding has no stop in it.

#![no_main]

use secure_import::{Options, XmlFile, import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = Options {
        base_package: Some("org.shop.app"),
        ..Options::default()
    };
    if let Ok(imported) = import(&[XmlFile { name: "", bytes }], options) {
        let is_stopped = imported
            .rust
            .lines()
            .chain(imported.toml.lines())
            .any(|line| line.starts_with("compile_error") || line.starts_with("untranslated"));
        assert!(!is_stopped || imported.has_findings());
    }
});
