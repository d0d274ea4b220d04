//! What a client is told after a logout.

use http::StatusCode;
use maud::{PreEscaped, html};

use super::pages::Pages;
use super::response::{Answer, answer, fits, lead_htmx, redirect};
use super::visit::Visit;
use crate::request::Client;
use crate::wrapper::{AtProvider, Logout};

/// In the query of the logout page, to which htmx is sent when a logout has failed.
pub(crate) const UNFINISHED: &str = "unfinished";

/// Servers commonly refuse a longer URL.
const LONGEST_URL: usize = 8_000;

pub(crate) fn farewell(pages: &Pages, visit: &Visit, logout: &Logout) -> Answer {
    let config = &pages.config;
    let configured = config.logout_redirect_url.as_ref().map(|url| url.as_str());
    let next = logout.redirect.as_deref().or(configured);
    let has_failed = logout.at_provider == AtProvider::Failed;
    match (visit.client, next) {
        (Client::Browser | Client::Htmx, _) if has_failed => notice(pages, visit, logout),
        (Client::Browser | Client::Htmx, Some(url)) if !fits(url) => onward(pages, visit, url),
        (Client::Browser, Some(url)) => redirect(visit, url),
        (Client::Browser, None) => notice(pages, visit, logout),
        _ => {
            let body = serde_json::json!({ "provider": logout.at_provider, "redirect_url": logout.redirect });
            let answer = answer(StatusCode::OK, "application/json", body.to_string());
            lead_htmx(visit, answer, next.or(Some(config.home_url.as_str())))
        }
    }
}

fn notice(pages: &Pages, visit: &Visit, logout: &Logout) -> Answer {
    let texts = &pages.config.texts;
    let content = html! {
        p { (texts.logged_out) }
        @match logout.at_provider {
            AtProvider::None => {}
            AtProvider::Kept => p { (texts.provider_kept) }
            AtProvider::Ended => p { (texts.provider_ended) }
            AtProvider::Failed => p role="alert" { (texts.provider_failed) }
        }
    };
    pages.notice(visit, StatusCode::OK, &texts.logged_out_title, &content)
}

/// A form that sends itself to `url`, which is too long for a header. A GET is preferred, since a POST
/// to another site goes without that site's `SameSite` cookies.
fn onward(pages: &Pages, visit: &Visit, url: &str) -> Answer {
    let texts = &pages.config.texts;
    let (action, query) = url.split_once('?').unwrap_or((url, ""));
    let method = if url.len() <= LONGEST_URL {
        "get"
    } else {
        "post"
    };
    let content = html! {
        p { (texts.logged_out) " " (texts.provider_kept) }
        form method=(method) action=(action) hx-boost="false" {
            @for (name, value) in form_urlencoded::parse(query.as_bytes()) {
                input type="hidden" name=(name) value=(value);
            }
            button.primary { (texts.log_out_everywhere) }
        }
        script { (PreEscaped("document.currentScript.previousElementSibling.submit()")) }
    };
    pages.notice(visit, StatusCode::OK, &texts.logged_out_title, &content)
}

/// The session store has failed. A browser gets a button that posts `scope` again.
pub(super) fn unfinished(pages: &Pages, visit: &Visit, scope: &str) -> Answer {
    let (config, status) = (&pages.config, StatusCode::SERVICE_UNAVAILABLE);
    let (title, text) = (
        &config.texts.logout_failed_title,
        &config.texts.logout_failed,
    );
    if visit.client != Client::Browser {
        let page = format!(
            "{}?{UNFINISHED}",
            config.base_path.join(&config.logout_path)
        );
        let problem = pages.problem(visit, (status, title, text), &[]);
        return lead_htmx(visit, problem, Some(&page));
    }
    let content = html! {
        p role="alert" { (text) }
        form method="post" {
            button.primary name="scope" value=(scope) { (config.texts.log_out) }
        }
    };
    pages.notice(visit, status, title, &content)
}
