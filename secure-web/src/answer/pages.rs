//! The bodies of the layer's responses.

use std::sync::Arc;

use http::{HeaderValue, StatusCode};
use maud::{Markup, html};

use super::response::{Answer, answer};
use super::visit::Visit;
use crate::caller::Caller;
use crate::pages::Page;
use crate::request::Client;
use crate::settings::Config;

pub(crate) type Layout = dyn Fn(&Page<'_>) -> String + Send + Sync;

pub(crate) struct Pages {
    pub config: Arc<Config>,
    pub layout: Option<Box<Layout>>,
}

impl Pages {
    pub fn page(&self, visit: &Visit, status: StatusCode, title: &str, html: &str) -> Answer {
        let caller = visit.user.clone().map(Caller::from);
        let page = Page {
            title,
            html,
            caller: caller.as_ref(),
        };
        let document = match &self.layout {
            Some(layout) => layout(&page),
            None => {
                let logout = self.config.base_path.join(&self.config.logout_path);
                page.in_default_layout(&self.config.texts, &logout)
            }
        };
        answer(status, "text/html; charset=utf-8", document)
    }

    /// A page that says `content`, and links home.
    pub fn notice(
        &self,
        visit: &Visit,
        status: StatusCode,
        title: &str,
        content: &Markup,
    ) -> Answer {
        let config = &self.config;
        let html =
            html! { (content) p { a href=(config.home_url.as_str()) { (config.texts.home) } } };
        self.page(visit, status, title, &html.into_string())
    }

    /// What went wrong. Only a script is given the `members`.
    pub fn problem(
        &self,
        visit: &Visit,
        (status, title, detail): (StatusCode, &str, &str),
        members: &[(&str, Option<&str>)],
    ) -> Answer {
        match visit.client {
            Client::Browser => self.notice(visit, status, title, &html! { p { (detail) } }),
            Client::Script | Client::Htmx => {
                let mut problem = serde_json::json!({ "title": title, "status": status.as_u16(), "detail": detail });
                for (name, value) in members {
                    if let Some(value) = *value {
                        problem[name] = value.into();
                    }
                }
                answer(status, "application/problem+json", problem.to_string())
            }
            Client::Grpc => grpc(status),
        }
    }
}

fn grpc(status: StatusCode) -> Answer {
    let (code, message) = match status {
        StatusCode::BAD_REQUEST => (3, "bad request"),
        StatusCode::UNAUTHORIZED => (16, "authentication required"),
        StatusCode::CONFLICT => (10, "the user has changed"),
        StatusCode::TOO_MANY_REQUESTS => (8, "too many attempts"),
        StatusCode::SERVICE_UNAVAILABLE => (14, "the login cannot be checked"),
        _ => (7, "access denied"),
    };
    let mut answer = answer(StatusCode::OK, "application/grpc", "");
    let headers = answer.headers_mut();
    headers.insert("grpc-status", code.into());
    headers.insert("grpc-message", HeaderValue::from_static(message));
    answer
}
