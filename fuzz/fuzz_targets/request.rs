//! Whatever its path, cookies and forwarded headers, a request gets only what its sender may have,
//! and is sent to no other site.

#![no_main]

use std::sync::LazyLock;

use secure_fuzz::Site;
use secure_mock::Mock;
use secure_runtime::Authentication;
use secure_web::SecurityLayer;

static SITE: LazyLock<Site> = LazyLock::new(|| {
    let ana = Authentication::builder("ana").roles(["ADMIN"]).build();
    let mock = Mock::builder().user(ana).allow_in_release(true);
    Site::behind(
        SecurityLayer::builder()
            .wrapper(mock.build().unwrap())
            .base_path("/shop")
            .trusted_proxy("192.0.2.0/24")
            .rule("/office/**", "hasIpAddress('10.1.2.3')")
            .rule("/pay/*", "hasFactor('otp')")
            .rule("/**", "hasRole('ADMIN')"),
    )
});

libfuzzer_sys::fuzz_target!(|request: &[u8]| {
    let Some(reply) = SITE.send(request) else {
        return;
    };
    assert!(!reply.leads_away());
    if reply.ran_for().is_some_and(|name| name != "ana") {
        let text = String::from_utf8_lossy(request).to_lowercase();
        assert!(text.contains("x-forwarded-for: "));
        assert!(text.contains("10.1.2.3") || text.contains("a01:203"));
    }
});
