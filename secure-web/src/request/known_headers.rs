//! What one pass over the headers tells. With so few, it is quicker than a look-up for each.

use super::head::Headers;

/// What kind of refusal the client can use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Client {
    /// Redirects and pages.
    #[default]
    Browser,
    /// Statuses and JSON.
    Script,
    /// A script that moves the whole page on an `HX-Redirect`.
    Htmx,
    /// A `grpc-status`.
    Grpc,
}

#[derive(Default)]
pub(crate) struct KnownHeaders<'a> {
    pub client: Client,
    pub host: Option<&'a [u8]>,
    /// Empty if there is none, and `None` if there are several.
    pub cookie_header: Option<&'a [u8]>,
    /// The page that htmx is to put the response into.
    pub shown_page: Option<&'a [u8]>,
    pub referrer: Option<&'a [u8]>,
    /// Whether htmx follows a link or a form, in place of the browser.
    pub is_boosted: bool,
    /// Whether a proxy, or anyone else, says that the client came over TLS.
    pub says_https: bool,
    pub is_upgrade: bool,
}

impl<'a> KnownHeaders<'a> {
    #[inline]
    pub fn of(headers: Headers<'a>) -> Self {
        let mut seen = Self {
            cookie_header: Some(&[]),
            ..Self::default()
        };
        let (mut is_script, mut has_token, mut wants_html) = (false, false, false);
        let (mut is_grpc, mut is_htmx) = (false, false);
        headers.each(|name, value| {
            let text = || str::from_utf8(value).unwrap_or_default();
            match name {
                "host" => seen.host = seen.host.or(Some(value)),
                "cookie" => {
                    seen.cookie_header =
                        seen.cookie_header.filter(|it| it.is_empty()).map(|_| value)
                }
                "referer" => seen.referrer = Some(value),
                "upgrade" => seen.is_upgrade = true,
                "authorization" => has_token = true,
                "accept" if text().contains("text/html") => wants_html = true,
                "content-type" if text().starts_with("application/grpc") => is_grpc = true,
                "accept" | "content-type" => is_script |= text().contains("json"),
                "x-requested-with" => is_script |= text().eq_ignore_ascii_case("XMLHttpRequest"),
                "sec-fetch-mode" => is_script |= value != b"navigate",
                "hx-request" => is_htmx = value == b"true",
                "hx-boosted" => seen.is_boosted = value == b"true",
                "hx-current-url" => seen.shown_page = Some(value),
                "x-forwarded-proto" => seen.says_https |= has_item(text(), &["https", "wss"]),
                "forwarded" => {
                    seen.says_https |= has_item(text(), &["proto=https", "proto=\"https\""])
                }
                _ => {}
            }
        });
        seen.shown_page = seen.shown_page.filter(|_| is_htmx && !seen.is_boosted);
        seen.client = match () {
            () if is_grpc => Client::Grpc,
            () if is_htmx => Client::Htmx,
            () if is_script || (has_token && !wants_html) => Client::Script,
            () => Client::Browser,
        };
        seen
    }
}

fn has_item(list: &str, wanted: &[&str]) -> bool {
    let mut items = list.split([',', ';']).map(str::trim);
    items.any(|item| wanted.iter().any(|one| item.eq_ignore_ascii_case(one)))
}
