//! The way to log in, and the way back.

use http::HeaderMap;
use http::header::WWW_AUTHENTICATE;

use super::visit::Visit;
use crate::auth::{Challenge, ReturnTo};
use crate::request::{Client, is_local};
use crate::settings::Config;
use crate::wrapper::Wrapper;

/// Every wrapper's way to log in. Only a page that a browser asked for is worth coming back to.
pub(crate) fn challenge(
    config: &Config,
    wrappers: &[Box<dyn Wrapper>],
    visit: &Visit,
) -> Challenge {
    let here = visit.site.uri.path_and_query().map(|here| here.as_str());
    let here = here.filter(|_| visit.is_read && visit.client == Client::Browser);
    let path = [here, Some(config.home_url.as_str())]
        .into_iter()
        .flatten()
        .find(|url| is_local(url));
    let return_to = ReturnTo {
        origin: visit.site.origin(config.public_url.as_ref()),
        path: path.unwrap_or("/").to_owned(),
    };
    let challenges = wrappers.iter().map(|wrapper| wrapper.challenge(&return_to));
    let mut challenge = challenges.fold(Challenge::none(), Challenge::and);
    if let Some(url) = &mut challenge.login_url {
        let mut pages = wrappers.iter().filter_map(|wrapper| wrapper.login_page());
        if pages.any(|page| url.split(['?', '#']).next() == Some(page.path())) {
            *url = config.base_path.join(url);
        }
    }
    challenge
}

/// Adds the challenge's `WWW-Authenticate` values.
pub(crate) fn offer(challenge: Challenge, headers: &mut HeaderMap) {
    let values = challenge.www_authenticate.into_iter();
    for value in values.filter_map(|value| value.try_into().ok()) {
        headers.append(WWW_AUTHENTICATE, value);
    }
}
