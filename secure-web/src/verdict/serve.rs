//! Reads a request for one of the layer's own pages, and hands it to that page.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::Method;
use http_body::Body;
use http_body_util::{BodyExt, Limited};

use super::gate::Gate;
use super::own_page::OwnPage;
use super::{flow, login_page, logout};
use crate::answer::{Answer, Refusal, Visit};
use crate::auth::{AuthError, BoxError};
use crate::deadline::within;
use crate::request::RequestInfo;
use crate::wrapper::Form;

const MAX_FORM: usize = 16 * 1024;
const FORM_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) async fn serve(
    page: OwnPage,
    gate: &Arc<Gate>,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    body: &mut Option<impl Body<Data = Bytes, Error: Into<BoxError>>>,
) -> Result<Answer, Refusal> {
    let form = match *request.method() {
        Method::GET | Method::HEAD => None,
        Method::POST => Some(read_form(body.take().ok_or(Refusal::WrongMethod)?).await?),
        _ => return Err(Refusal::WrongMethod),
    };
    let limit = gate.config.provider_timeout;
    match (page, form) {
        (OwnPage::Login(at), form) => match gate.identities.wrappers()[at].flow() {
            Some(own) => within(limit, flow::serve(gate, (at, own), request, visit, form)).await,
            None => within(limit, login_page::serve(gate, at, request, visit, form)).await,
        },
        (OwnPage::Logout, Some(form)) => logout::log_out(gate, request, visit, form).await,
        (OwnPage::Logout, None) => {
            Ok(within(limit, logout::confirmation(gate, request, visit)).await)
        }
    }
}

async fn read_form(
    body: impl Body<Data = Bytes, Error: Into<BoxError>>,
) -> Result<Form, AuthError> {
    match tokio::time::timeout(FORM_TIMEOUT, Limited::new(body, MAX_FORM).collect()).await {
        Ok(Ok(body)) => Ok(Form::parse(&body.to_bytes())),
        _ => Err(AuthError::malformed(
            "the form is larger than 16 KiB, or did not arrive whole",
        )),
    }
}
