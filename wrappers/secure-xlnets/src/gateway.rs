//! The operations over HTTP: each is a POST of a form to its own URL.

use std::time::Duration;

use http::header::{CONTENT_TYPE, COOKIE};
use http::{HeaderValue, Request};
use secure_web::__private::wrappers::{Client, ClientSettings};
use secure_web::SetupError;
use secure_web::wrapper::{BoxError, ProviderUrl, async_trait};

use crate::reply::MAX_SIZE;
use crate::{Cookies, Operation, XlnetsApi};

pub(crate) struct Gateway {
    client: Client,
    /// In the order of [`Operation::ALL`].
    urls: Vec<ProviderUrl>,
}

impl Gateway {
    pub fn new(urls: Vec<ProviderUrl>, timeout: Duration) -> Result<Self, SetupError> {
        let settings = ClientSettings {
            user_agent: concat!("secure-xlnets/", env!("CARGO_PKG_VERSION")),
            timeout,
            max_reply: MAX_SIZE,
            uses_proxy: false,
        };
        let client = Client::new("XLNets", settings)?;
        Ok(Self { client, urls })
    }

    async fn call(
        &self,
        operation: Operation,
        cookies: Option<&Cookies>,
        form: &[(&str, &str)],
    ) -> Result<Vec<u8>, BoxError> {
        let mut request = Request::post(self.urls[operation as usize].as_str())
            .header(CONTENT_TYPE, "application/x-www-form-urlencoded");
        if let Some(cookies) = cookies {
            let mut header = HeaderValue::try_from(cookies.to_header())?;
            header.set_sensitive(true);
            request = request.header(COOKIE, header);
        }
        let form = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(form)
            .finish();
        let response = self.client.send(request.body(form.into())?).await?;
        if !response.status().is_success() {
            return Err(format!("the gateway answered {}", response.status()).into());
        }
        Ok(response.into_body())
    }
}

#[async_trait]
impl XlnetsApi for Gateway {
    async fn session(&self, cookies: &Cookies) -> Result<Vec<u8>, BoxError> {
        self.call(Operation::Session, Some(cookies), &[]).await
    }

    async fn security_item(
        &self,
        cookies: &Cookies,
        application: &str,
    ) -> Result<Vec<u8>, BoxError> {
        self.call(
            Operation::SecurityItem,
            Some(cookies),
            &[("application", application)],
        )
        .await
    }

    async fn person(&self, filter: &str) -> Result<Vec<u8>, BoxError> {
        self.call(Operation::Person, None, &[("filter", filter)])
            .await
    }

    async fn person_with_cookies(
        &self,
        cookies: &Cookies,
        filter: &str,
    ) -> Result<Vec<u8>, BoxError> {
        self.call(Operation::Person, Some(cookies), &[("filter", filter)])
            .await
    }

    async fn destroy(&self, session_id: &str) -> Result<Vec<u8>, BoxError> {
        self.call(Operation::Destroy, None, &[("n38uidsesion", session_id)])
            .await
    }
}
