//! The way to log in, and the way back.

use http::HeaderMap;
use http::header::WWW_AUTHENTICATE;

use super::response::fits;
use super::visit::Visit;
use crate::auth::{Challenge, ReturnTo};
use crate::request::is_local;
use crate::settings::Config;
use crate::wrapper::Wrapper;

/// Every wrapper's way to log in, with as much of the way back as a header has room for.
pub(crate) fn challenge(
    config: &Config,
    wrappers: &[Box<dyn Wrapper>],
    visit: &Visit,
) -> Challenge {
    let wanted = visit.wanted_page(config.public_url.as_ref());
    let paths = ways_back(wanted).chain(ways_back(Some(config.home_url.as_str())));
    let mut challenges = paths.map(|path| back_to(path, config, wrappers, visit));
    let fitting = challenges.find(|it| {
        it.login_url
            .iter()
            .chain(&it.www_authenticate)
            .all(|url| fits(url))
    });
    fitting.unwrap_or_else(|| back_to("/", config, wrappers, visit))
}

/// `url`, and then `url` without its query, as far as they are on this site and fit in a header.
pub(crate) fn ways_back(url: Option<&str>) -> impl Iterator<Item = &str> {
    let path = url.and_then(|url| Some(url.split_once(['?', '#'])?.0));
    url.into_iter()
        .chain(path)
        .filter(|url| is_local(url) && fits(url))
}

fn back_to(path: &str, config: &Config, wrappers: &[Box<dyn Wrapper>], visit: &Visit) -> Challenge {
    let return_to = ReturnTo {
        origin: visit.site.origin(config.public_url.as_ref()),
        path: path.to_owned(),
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
