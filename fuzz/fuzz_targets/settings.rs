//! A settings file in any encoding starts a layer and its wrappers, or is refused at one of its lines.

#![no_main]

use secure_web::{SecurityLayer, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = secure_text::decode(bytes, secure_text::Author::Person) else {
        return;
    };
    let settings = match Settings::parse("security.toml", &text) {
        Ok(settings) => settings,
        Err(error) => {
            return assert!(error.line().unwrap_or(1) as usize <= text.split('\n').count());
        }
    };
    // These are not built, since that reads certificates from the disk.
    let _ = secure_jwt::JwtBuilder::from_settings(&settings);
    let _ = secure_ldap::LdapBuilder::from_settings(&settings);
    let _ = secure_oidc::OidcBuilder::from_settings(&settings);
    let _ = secure_xlnets::XlnetsBuilder::from_settings(&settings);

    let mut layer = SecurityLayer::builder().settings(&settings);
    if let Ok(mock) = secure_mock::MockBuilder::from_settings(&settings).and_then(|it| it.build()) {
        layer = layer.wrapper(mock);
    }
    if let Ok(proxy) =
        secure_proxy::ProxyBuilder::from_settings(&settings).and_then(|it| it.build())
    {
        layer = layer.wrapper(proxy);
    }
    let _ = layer.build();
});
