//! Serves a wrapper's login page.

use std::time::Duration;

use bytes::Bytes;
use http_body::Body;
use http_body_util::{BodyExt, Limited};

use super::identify::Claimed;
use super::visit::{Answer, Visit};
use crate::request::RequestInfo;
use crate::request::is_local;
use crate::wrapper::{AuthError, BoxError, Form, LoginPage, Outcome, Reply, Wrapper};

const MAX_FORM: usize = 16 * 1024;
const FORM_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) async fn read_form(
    body: impl Body<Data = Bytes, Error: Into<BoxError>>,
) -> Result<Form, AuthError> {
    match tokio::time::timeout(FORM_TIMEOUT, Limited::new(body, MAX_FORM).collect()).await {
        Ok(Ok(body)) => Ok(Form::parse(&body.to_bytes())),
        _ => Err(AuthError::malformed(
            "the form is larger than 16 KiB, or did not arrive whole",
        )),
    }
}

impl Visit<'_> {
    /// `form` is `None` for a GET.
    pub async fn login_page(
        &mut self,
        (wrapper, page): (&dyn Wrapper, &dyn LoginPage),
        request: &RequestInfo<'_>,
        form: Option<Form>,
    ) -> Result<Answer, AuthError> {
        let core = self.core;
        let Reply(outcome) = match &form {
            Some(form) => core.in_time(page.submit(form, request)).await?,
            None => core.in_time(page.show(request)).await?,
        };
        let query = Form::parse(request.query().unwrap_or_default().as_bytes());
        let wanted = form
            .as_ref()
            .and_then(Form::return_to)
            .or(query.return_to());
        let mut destination = wanted
            .filter(|url| is_local(url))
            .unwrap_or(core.config.home_url.as_str());
        match outcome {
            Outcome::Page(status, title, html) => return Ok(self.page(status, &title, &html)),
            Outcome::Cookie(cookie) => self.set_cookie(cookie),
            Outcome::LogIn(claim) => {
                let claimed = Claimed { wrapper, claim };
                core.forget(&claimed).await?;
                let known = core.answer(&claimed, request).await?;
                let old = core.sessions.find(request).await?;
                let settled = core
                    .sessions
                    .renew(old.as_deref(), &claimed.record(&known))
                    .await?;
                self.set_cookie(core.sessions.cookie(Some(settled.id)));
                if let Some(url) = core
                    .config
                    .user_change_url
                    .as_ref()
                    .filter(|_| settled.user_changed)
                {
                    destination = url.as_str();
                }
            }
        }
        Ok(self.redirect(destination))
    }
}
