use http::StatusCode;
use maud::html;
use secure_web::RequestInfo;
use secure_web::wrapper::{AuthError, Form, LoginPage, Reply, async_trait};
use serde::Deserialize;

use crate::{Attempt, Ldap};

/// The login page's path and texts.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PageSettings {
    pub path: String,
    title: String,
    user_name: String,
    password: String,
    submit: String,
    failed: String,
}

impl Default for PageSettings {
    fn default() -> Self {
        Self {
            path: "/login".to_owned(),
            title: "Log in".to_owned(),
            user_name: "User name".to_owned(),
            password: "Password".to_owned(),
            submit: "Log in".to_owned(),
            failed: "The user name or the password is wrong.".to_owned(),
        }
    }
}

impl PageSettings {
    fn form(&self, status: StatusCode) -> Reply {
        let content = html! {
            @if !status.is_success() { p role="alert" { (self.failed) } }
            form method="post" {
                label { (self.user_name) input name="username" autocomplete="username" autocapitalize="none" required autofocus; }
                label { (self.password) input name="password" type="password" autocomplete="current-password" required; }
                button.primary { (self.submit) }
            }
        };
        Reply::page(status, &self.title, content)
    }
}

#[async_trait]
impl LoginPage for Ldap {
    fn path(&self) -> &str {
        &self.page.path
    }

    async fn show(&self, _: &RequestInfo<'_>) -> Result<Reply, AuthError> {
        Ok(self.page.form(StatusCode::OK))
    }

    async fn submit(&self, form: &Form, _: &RequestInfo<'_>) -> Result<Reply, AuthError> {
        let [name, password] =
            ["username", "password"].map(|field| form.get(field).unwrap_or_default());
        Ok(match self.check_password(name, password).await? {
            Attempt::Passed(who) => {
                Reply::log_in([name, who.credentials().validation_id().unwrap_or_default()])
            }
            Attempt::Refused => self.page.form(StatusCode::UNAUTHORIZED).for_user(name),
            Attempt::Unknown => self.page.form(StatusCode::UNAUTHORIZED),
        })
    }
}
