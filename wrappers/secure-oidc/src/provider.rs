//! Speaks to the provider. `oauth2` has the protocol, and secure-jwt the keys and the connection.

use std::collections::BTreeMap;
use std::time::Duration;

use futures_util::future::BoxFuture;
use http::header::{ACCEPT, AUTHORIZATION};
use http::{Request, StatusCode};
use oauth2::basic::{
    BasicErrorResponse, BasicRevocationErrorResponse, BasicTokenIntrospectionResponse,
    BasicTokenType,
};
use oauth2::url::Url;
use oauth2::{
    AsyncHttpClient, AuthType, AuthUrl, AuthorizationCode, ClientId, ClientSecret, CsrfToken,
    EndpointNotSet, EndpointSet, ExtraTokenFields, HttpRequest, HttpResponse, PkceCodeChallenge,
    PkceCodeVerifier, RedirectUrl, RefreshToken, RequestTokenError, Scope, StandardRevocableToken,
    StandardTokenResponse, TokenResponse, TokenUrl,
};
use secure_jwt::__private::{Fault, Origin, Verifier, id_of};
use secure_web::__private::wrappers::{checked_url, outage};
use secure_web::wrapper::AuthError;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::attempt::Attempt;

pub(crate) type Object = Map<String, Value>;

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
    pub asks_user_info: bool,
    pub allow_plain: bool,
}

/// The discovery document.
#[derive(Deserialize)]
pub(crate) struct Endpoints {
    authorization_endpoint: Url,
    token_endpoint: Url,
    userinfo_endpoint: Option<Url>,
    pub end_session_endpoint: Option<Url>,
    token_endpoint_auth_methods_supported: Option<Vec<String>>,
    pub authorization_response_iss_parameter_supported: Option<bool>,
}

/// What the token endpoint gave. Nothing in it has been checked.
pub(crate) struct Tokens {
    pub id: Option<String>,
    pub access: String,
    pub access_lasts: Option<Duration>,
    pub refresh: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct IdToken {
    id_token: Option<String>,
}

impl ExtraTokenFields for IdToken {}

impl std::fmt::Debug for IdToken {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

type Reply = StandardTokenResponse<IdToken, BasicTokenType>;

type Client<Has = EndpointSet> = oauth2::Client<
    BasicErrorResponse,
    Reply,
    BasicTokenIntrospectionResponse,
    StandardRevocableToken,
    BasicRevocationErrorResponse,
    Has,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    Has,
>;

fn redirect_url(callback: &str) -> Result<RedirectUrl, AuthError> {
    RedirectUrl::new(callback.to_owned()).map_err(|_| AuthError::malformed("the host is not valid"))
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

    fn client(&self, endpoints: &Endpoints) -> Client {
        let mut methods = endpoints
            .token_endpoint_auth_methods_supported
            .iter()
            .flatten();
        let has_post = methods.clone().any(|method| method == "client_secret_post");
        let has_only_post = has_post && !methods.any(|it| it == "client_secret_basic");
        let client = Client::<EndpointNotSet>::new(self.client_id.clone())
            .set_auth_uri(AuthUrl::from_url(endpoints.authorization_endpoint.clone()))
            .set_token_uri(TokenUrl::from_url(endpoints.token_endpoint.clone()))
            .set_auth_type(match self.posts_secret.unwrap_or(has_only_post) {
                true => AuthType::RequestBody,
                false => AuthType::BasicAuth,
            });
        self.secret
            .iter()
            .cloned()
            .fold(client, Client::set_client_secret)
    }

    /// Where the browser is sent to log in.
    pub fn login_url(
        &self,
        endpoints: &Endpoints,
        attempt: &Attempt,
        callback: &str,
    ) -> Result<Url, AuthError> {
        let (wish, mut parameters) = (&attempt.plan.wish, self.parameters.clone());
        let mut set = |name: &str, value| drop(parameters.insert(name.to_owned(), value));
        let mut acr_values = Vec::from_iter(wish.acr_values.iter().map(String::as_str));
        for acr in wish
            .factors
            .iter()
            .filter_map(|factor| self.factor_acr.get(factor))
        {
            if !acr_values.contains(&acr.as_str()) {
                acr_values.push(acr);
            }
        }
        if !acr_values.is_empty() {
            set("acr_values", acr_values.join(" "));
        }
        if let Some(age) = wish.max_age {
            set("max_age", age.to_string());
        }
        // A provider may ignore `acr_values`, and answer from the session that it has.
        if !wish.factors.is_empty() || !wish.acr_values.is_empty() {
            let given = self
                .parameters
                .get("prompt")
                .into_iter()
                .flat_map(|it| it.split(' '));
            let prompts = given.filter(|prompt| !["login", "none"].contains(prompt));
            set(
                "prompt",
                Vec::from_iter(["login"].into_iter().chain(prompts)).join(" "),
            );
        }
        set("nonce", attempt.nonce());
        let verifier = PkceCodeVerifier::new(attempt.verifier());
        let client = self
            .client(endpoints)
            .set_redirect_uri(redirect_url(callback)?);
        let request = client
            .authorize_url(|| CsrfToken::new(attempt.state()))
            .add_scopes(self.scopes.iter().cloned().map(Scope::new))
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&verifier));
        let all = parameters.into_iter();
        Ok(all
            .fold(request, |request, (name, value)| {
                request.add_extra_param(name, value)
            })
            .url()
            .0)
    }

    pub async fn exchange(
        &self,
        endpoints: &Endpoints,
        code: &str,
        attempt: &Attempt,
        callback: &str,
    ) -> Result<Tokens, Fault> {
        let client = self
            .client(endpoints)
            .set_redirect_uri(redirect_url(callback)?);
        let request = client
            .exchange_code(AuthorizationCode::new(code.to_owned()))
            .set_pkce_verifier(PkceCodeVerifier::new(attempt.verifier()));
        tokens(request.request_async(self).await)
    }

    pub async fn refresh(&self, endpoints: &Endpoints, token: &str) -> Result<Tokens, Fault> {
        let (client, token) = (self.client(endpoints), RefreshToken::new(token.to_owned()));
        let request = client.exchange_refresh_token(&token);
        tokens(request.request_async(self).await)
    }

    /// An overloaded provider's answer is an error, whatever its body says.
    async fn send(&self, request: HttpRequest) -> Result<HttpResponse, AuthError> {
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

impl<'c> AsyncHttpClient<'c> for Provider {
    type Error = AuthError;
    type Future = BoxFuture<'c, Result<HttpResponse, AuthError>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move { Ok(self.send(request).await?.map(with_numeric_expiry)) })
    }
}

/// Against RFC 6749, some providers put `expires_in` in quotes.
fn with_numeric_expiry(body: Vec<u8>) -> Vec<u8> {
    let mended = serde_json::from_slice(&body)
        .ok()
        .and_then(|mut reply: Value| {
            let seconds: u64 = reply.get("expires_in")?.as_str()?.parse().ok()?;
            reply["expires_in"] = seconds.into();
            Some(reply.to_string().into_bytes())
        });
    mended.unwrap_or(body)
}

/// No text of the provider's goes into an error, since it may quote a token.
fn tokens(
    reply: Result<Reply, RequestTokenError<AuthError, BasicErrorResponse>>,
) -> Result<Tokens, Fault> {
    const WHAT: &str = "the provider's token endpoint";
    let down = |cause: String| Err(outage(WHAT, cause).into());
    match reply {
        Ok(reply) => Ok(Tokens {
            id: reply.extra_fields().id_token.clone(),
            access: reply.access_token().secret().clone(),
            access_lasts: reply.expires_in(),
            refresh: reply
                .refresh_token()
                .map(|token| token.secret().clone())
                .filter(|it| !it.is_empty()),
        }),
        Err(RequestTokenError::ServerResponse(refusal)) => {
            match error_code(refusal.error().as_ref()) {
                Some(code) if is_outage(code) => down(format!("it answered {code}")),
                Some("invalid_client") => invalid(
                    "The provider answered invalid_client: check `client_id` and the secret",
                ),
                code => invalid(&format!(
                    "The provider answered {}",
                    code.unwrap_or("with an error")
                )),
            }
        }
        Err(RequestTokenError::Parse(cause, _)) => {
            down(format!("its answer cannot be read at `{}`", cause.path()))
        }
        Err(RequestTokenError::Request(cause)) => Err(outage(WHAT, cause).into()),
        Err(RequestTokenError::Other(cause)) => down(cause),
    }
}
