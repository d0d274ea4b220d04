//! The HTTP client of the wrappers that call a provider.

use std::time::Duration;

use http::{Request, Response};
use http_body_util::{BodyExt, Limited};

use super::BoxError;
use crate::setup::SetupError;

/// What differs from one provider's client to another's.
#[derive(Debug)]
pub struct ClientSettings {
    /// Firewalls in front of providers refuse a request with none.
    pub user_agent: &'static str,
    /// For a whole exchange, to the end of the reply's body.
    pub timeout: Duration,
    /// In bytes. A larger body is an error.
    pub max_reply: usize,
    /// Whether the proxy that the environment names, as in `HTTPS_PROXY`, is used.
    pub uses_proxy: bool,
}

/// It follows no redirect, since only the URL that it is given has been checked.
#[derive(Debug)]
pub struct Client {
    inner: reqwest::Client,
    max_reply: usize,
}

impl Client {
    /// An error calls the other side `provider`.
    pub fn new(provider: &str, settings: ClientSettings) -> Result<Self, SetupError> {
        let mut builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(settings.user_agent)
            .timeout(settings.timeout);
        if !settings.uses_proxy {
            builder = builder.no_proxy();
        }
        let inner = builder.build().map_err(|cause| {
            SetupError::new(format!("cannot make the client for {provider}: {cause}"))
        })?;
        Ok(Self {
            inner,
            max_reply: settings.max_reply,
        })
    }

    /// The whole reply, whatever its status.
    pub async fn send(&self, request: Request<Vec<u8>>) -> Result<Response<Vec<u8>>, BoxError> {
        let response = self.inner.execute(request.try_into()?).await?;
        let (head, body) = Response::<reqwest::Body>::from(response).into_parts();
        let body = Limited::new(body, self.max_reply).collect().await?;
        Ok(Response::from_parts(head, body.to_bytes().into()))
    }
}
