use http::HeaderMap;
use http::header::{ACCEPT, AUTHORIZATION, CONTENT_TYPE};

/// What kind of refusal the client can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Client {
    /// Redirects and pages.
    Browser,
    /// Statuses and JSON.
    Script,
    /// A `grpc-status`.
    Grpc,
}

impl Client {
    pub fn of(headers: &HeaderMap) -> Self {
        let (mut is_script, mut has_token, mut wants_html) = (false, false, false);
        // One pass over a handful of headers is quicker than five look-ups.
        for (name, value) in headers {
            let value = || value.to_str().unwrap_or_default();
            wants_html |= name == ACCEPT && value().contains("text/html");
            has_token |= name == AUTHORIZATION;
            is_script |= match name.as_str() {
                _ if name == CONTENT_TYPE && value().starts_with("application/grpc") => {
                    return Self::Grpc;
                }
                _ if name == CONTENT_TYPE => value().contains("json"),
                _ if name == ACCEPT => !value().contains("text/html") && value().contains("json"),
                "x-requested-with" => value().eq_ignore_ascii_case("XMLHttpRequest"),
                "sec-fetch-mode" => value() != "navigate",
                _ => false,
            };
        }
        if is_script || (has_token && !wants_html) {
            Self::Script
        } else {
            Self::Browser
        }
    }
}
