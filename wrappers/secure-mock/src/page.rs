use http::StatusCode;
use maud::html;
use secure_web::RequestInfo;
use secure_web::wrapper::{AuthError, Form, LoginPage, Reply, SetCookie, async_trait};
use serde::Deserialize;

use crate::{COOKIE, Mock};

/// The login page's path and texts.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PageSettings {
    pub path: String,
    title: String,
    introduction: String,
    no_roles: String,
    certificate: String,
}

impl Default for PageSettings {
    fn default() -> Self {
        Self {
            path: "/mockLogin".to_owned(),
            title: "Choose a user".to_owned(),
            introduction: "This login is for development. It asks for no password.".to_owned(),
            no_roles: "no roles".to_owned(),
            certificate: "certificate".to_owned(),
        }
    }
}

impl Mock {
    fn list(&self, status: StatusCode) -> Reply {
        let page = &self.page;
        let content = html! {
            p { (page.introduction) }
            form method="post" {
                @for user in &self.users {
                    @let credentials = user.credentials();
                    button.choice name="user" value=(user.name()) {
                        strong { (credentials.full_name().unwrap_or(user.name())) }
                        small {
                            (user.name())
                            @for role in user.authorities() { " · " (role.trim_start_matches("ROLE_")) }
                            @if user.authorities().len() == 0 { " · " (page.no_roles) }
                            @if credentials.is_certificate() { " · " (page.certificate) }
                        }
                    }
                }
            }
        };
        Reply::page(status, &page.title, content)
    }
}

#[async_trait]
impl LoginPage for Mock {
    fn path(&self) -> &str {
        &self.page.path
    }

    async fn show(&self, _: &RequestInfo<'_>) -> Result<Reply, AuthError> {
        Ok(self.list(StatusCode::OK))
    }

    async fn submit(&self, form: &Form, _: &RequestInfo<'_>) -> Result<Reply, AuthError> {
        Ok(match form.get("user").and_then(|name| self.user(name)) {
            Some(user) => Reply::set_cookie(SetCookie::new(COOKIE, user.name())),
            None => self.list(StatusCode::BAD_REQUEST),
        })
    }
}
