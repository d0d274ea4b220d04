//! A path that is accepted has one reading.

#![no_main]

libfuzzer_sys::fuzz_target!(|raw: &str| {
    if let Ok(path) = secure_web::__private::decode_path(raw) {
        assert_eq!(path.matches('/').count(), raw.matches('/').count());
        assert!(
            !path.contains("//") && !path.contains([';', '\\']) && !path.contains(char::is_control)
        );
        assert!(
            path.starts_with('/')
                && path
                    .split('/')
                    .all(|segment| segment != "." && segment != "..")
        );
    }
});
