//! Speaks to the provider. secure-jwt has its keys and the connection.

use std::collections::BTreeMap;

use http::header::{ACCEPT, AUTHORIZATION};
use http::{Request, StatusCode};
use oauth2::url::Url;
use oauth2::{ClientId, ClientSecret, HttpRequest, HttpResponse};
use secure_jwt::__private::{Fault, Origin, Verifier, id_of};
use secure_web::__private::wrappers::{checked_url, outage};
use secure_web::wrapper::AuthError;
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::table::{AcrClaim, LogoutParameters};

pub(crate) type Object = Map<String, Value>;

/// The parameter `claims`: what is asked of the ID token, and of UserInfo.
pub(crate) type ClaimsRequest = BTreeMap<String, Object>;

/// The claim `name`, or an empty text. A whole number counts as its digits.
pub(crate) fn text(claims: &Object, name: &str) -> String {
    id_of(claims.get(name))
}

pub(crate) fn invalid<T>(why: &str) -> Result<T, Fault> {
    Err(Fault::Invalid(why.to_owned()))
}

/// An error code of OAuth, if it looks like one. Anything else is neither shown nor logged.
pub(crate) fn error_code(code: &str) -> Option<&str> {
    let is_plain = |c: char| c.is_ascii_lowercase() || c == '_';
    Some(code).filter(|code| (1..=48).contains(&code.len()) && code.chars().all(is_plain))
}

/// Whether the code says that the provider may do better later.
pub(crate) fn is_outage(code: &str) -> bool {
    ["server_error", "temporarily_unavailable"].contains(&code)
}

pub(crate) struct Provider {
    pub verifier: Verifier,
    pub issuer: String,
    pub client_id: ClientId,
    pub secret: Option<ClientSecret>,
    pub posts_secret: Option<bool>,
    pub scopes: Vec<String>,
    pub parameters: BTreeMap<String, String>,
    pub factor_acr: BTreeMap<String, String>,
    pub acr_claim: AcrClaim,
    pub logout_parameters: LogoutParameters,
    pub asks_user_info: bool,
    pub allow_plain: bool,
}

/// The discovery document.
#[derive(Deserialize)]
pub(crate) struct Endpoints {
    pub authorization_endpoint: Url,
    pub token_endpoint: Url,
    userinfo_endpoint: Option<Url>,
    pub end_session_endpoint: Option<Url>,
    pub token_endpoint_auth_methods_supported: Option<Vec<String>>,
    pub authorization_response_iss_parameter_supported: Option<bool>,
}

impl Provider {
    pub async fn endpoints(&self) -> Result<Endpoints, AuthError> {
        const WHAT: &str = "the provider's discovery document";
        let found = Endpoints::deserialize(self.verifier.discovery().await?);
        let found = found.map_err(|cause| outage(WHAT, cause))?;
        let user_info = found
            .userinfo_endpoint
            .as_ref()
            .filter(|_| self.asks_user_info);
        if self.asks_user_info && user_info.is_none() {
            return Err(outage(
                WHAT,
                "`user_info` is set, and it has no `userinfo_endpoint`",
            ));
        }
        for (name, url) in [
            (
                "authorization_endpoint",
                Some(&found.authorization_endpoint),
            ),
            ("token_endpoint", Some(&found.token_endpoint)),
            ("userinfo_endpoint", user_info),
            ("end_session_endpoint", found.end_session_endpoint.as_ref()),
        ] {
            let checked = url.map(|url| checked_url(name, url.as_str(), "http", self.allow_plain));
            checked.transpose().map_err(|cause| outage(WHAT, cause))?;
        }
        Ok(found)
    }

    /// An overloaded provider's answer is an error, whatever its body says.
    pub async fn send(&self, request: HttpRequest) -> Result<HttpResponse, AuthError> {
        let response = self
            .verifier
            .send(request)
            .await
            .map_err(AuthError::unavailable)?;
        let status = response.status();
        if status.is_server_error() || [408, 429].contains(&status.as_u16()) {
            return Err(AuthError::unavailable(format!("it answered {status}")));
        }
        Ok(response)
    }

    /// The claims of an ID token that is for this client and names a user.
    pub async fn id_claims(&self, token: &str) -> Result<Object, Fault> {
        let claims = self.verifier.signed(token, Origin::Issuer).await?;
        self.verifier.check(&claims)?;
        let is_shared = claims
            .get("aud")
            .and_then(Value::as_array)
            .is_some_and(|all| all.len() > 1);
        if (is_shared || claims.contains_key("azp")) && text(&claims, "azp") != *self.client_id {
            return invalid("The token was given to another client");
        }
        if text(&claims, "sub").is_empty() || !claims.get("iat").is_some_and(Value::is_number) {
            return invalid("The token lacks a valid sub or iat");
        }
        Ok(claims)
    }

    /// What UserInfo says of the user `sub`, if it is to be asked.
    pub async fn user_info(
        &self,
        endpoints: &Endpoints,
        access_token: &str,
        sub: &str,
    ) -> Result<Option<Object>, Fault> {
        let Some(url) = endpoints
            .userinfo_endpoint
            .as_ref()
            .filter(|_| self.asks_user_info)
        else {
            return Ok(None);
        };
        let request = Request::get(url.as_str())
            .header(AUTHORIZATION, format!("Bearer {access_token}"))
            .header(ACCEPT, "application/json");
        let request = request
            .body(Vec::new())
            .or_else(|_| invalid("The access token is malformed"))?;
        let response = self
            .send(request)
            .await
            .map_err(|cause| outage("UserInfo", cause))?;
        match (
            response.status(),
            serde_json::from_slice::<Object>(response.body()),
        ) {
            (StatusCode::OK, Ok(claims)) if text(&claims, "sub") == sub => Ok(Some(claims)),
            (StatusCode::OK, Ok(_)) => invalid("UserInfo is about another user"),
            (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN, _) => {
                invalid("UserInfo refused the access token")
            }
            (status, _) => Err(outage(
                "UserInfo",
                format!("it answered {status}, with no claims in JSON"),
            )
            .into()),
        }
    }
}
