//! The code flow's three requests: for a login, for its tokens, and for new ones. `oauth2` has the protocol.

use std::time::Duration;

use futures_util::future::BoxFuture;
use oauth2::basic::{
    BasicErrorResponse, BasicRevocationErrorResponse, BasicTokenIntrospectionResponse,
    BasicTokenType,
};
use oauth2::url::Url;
use oauth2::{
    AsyncHttpClient, AuthType, AuthUrl, AuthorizationCode, CsrfToken, EndpointNotSet, EndpointSet,
    ExtraTokenFields, HttpRequest, HttpResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl,
    RefreshToken, RequestTokenError, Scope, StandardRevocableToken, StandardTokenResponse,
    TokenResponse, TokenUrl,
};
use secure_jwt::__private::Fault;
use secure_web::__private::wrappers::outage;
use secure_web::wrapper::AuthError;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::attempt::Attempt;
use crate::provider::{ClaimsRequest, Endpoints, Provider, error_code, invalid, is_outage};
use crate::table::AcrClaim;

const WHAT: &str = "the provider's token endpoint";

/// What the token endpoint gave. Nothing in it has been checked.
pub(crate) struct Tokens {
    pub id: Option<String>,
    pub access: String,
    pub access_lasts: Option<Duration>,
    pub refresh: Option<String>,
    /// What was granted, if it says.
    pub scopes: Option<Vec<String>>,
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

/// Why the token endpoint gave nothing.
enum Refusal {
    /// With its code. The mistake is in this application's settings, and not the user's.
    OfClient(String),
    /// With its code.
    OfGrant(String),
    Outage(AuthError),
}

fn redirect_url(callback: &str) -> Result<RedirectUrl, AuthError> {
    RedirectUrl::new(callback.to_owned()).map_err(|_| AuthError::malformed("the host is not valid"))
}

impl Provider {
    fn posts_secret(&self, endpoints: &Endpoints) -> bool {
        let methods = endpoints.token_endpoint_auth_methods_supported.as_deref();
        let has = |name| methods.unwrap_or_default().iter().any(|it| it == name);
        (self.posts_secret).unwrap_or(has("client_secret_post") && !has("client_secret_basic"))
    }

    fn client(&self, endpoints: &Endpoints) -> Client {
        let client = Client::<EndpointNotSet>::new(self.client_id.clone())
            .set_auth_uri(AuthUrl::from_url(endpoints.authorization_endpoint.clone()))
            .set_token_uri(TokenUrl::from_url(endpoints.token_endpoint.clone()))
            .set_auth_type(match self.posts_secret(endpoints) {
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
        match self.acr_claim {
            _ if acr_values.is_empty() => {}
            AcrClaim::Acr => set("acr_values", acr_values.join(" ")),
            AcrClaim::Acrs => set("claims", self.claims_with(&acr_values)),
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

    /// The parameter `claims`, by which Entra is asked for authentication contexts.
    fn claims_with(&self, acrs: &[&str]) -> String {
        let given = self.parameters.get("claims");
        let given = given.and_then(|json| serde_json::from_str(json).ok());
        let mut claims: ClaimsRequest = given.unwrap_or_default();
        let wanted = match acrs {
            [one] => json!({ "essential": true, "value": one }),
            all => json!({ "essential": true, "values": all }),
        };
        let of_token = claims.entry("id_token".to_owned()).or_default();
        of_token.insert("acrs".to_owned(), wanted);
        json!(claims).to_string()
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
        match tokens(request.request_async(self).await) {
            Ok(tokens) => Ok(tokens),
            Err(Refusal::OfClient(code)) => invalid(&self.advice(endpoints, &code)),
            Err(Refusal::OfGrant(code)) => invalid(&format!("The provider answered {code}")),
            Err(Refusal::Outage(error)) => Err(error.into()),
        }
    }

    /// Entra and Okta give an ID token and a refresh token only if the scopes ask for them again, and
    /// need not list those two as `granted`. A provider that minds them is asked once more, with none.
    pub async fn refresh(
        &self,
        endpoints: &Endpoints,
        token: &str,
        granted: Option<&[String]>,
    ) -> Result<Tokens, Fault> {
        let (client, token) = (self.client(endpoints), RefreshToken::new(token.to_owned()));
        let granted = granted.unwrap_or(&self.scopes);
        let is_unlisted = |it: &&String| {
            ["openid", "offline_access"].contains(&it.as_str()) && !granted.contains(it)
        };
        let scopes = self.scopes.iter().filter(is_unlisted).chain(granted);
        let request = || client.exchange_refresh_token(&token);
        let with_scopes = request().add_scopes(Vec::from_iter(scopes.cloned().map(Scope::new)));
        let mut reply = tokens(with_scopes.request_async(self).await);
        if matches!(&reply, Err(Refusal::OfGrant(code)) if ["invalid_scope", "invalid_request"].contains(&code.as_str()))
        {
            reply = tokens(request().request_async(self).await);
        }
        reply.map_err(|refusal| match refusal {
            Refusal::OfClient(code) => outage(WHAT, self.advice(endpoints, &code)).into(),
            Refusal::OfGrant(code) => Fault::Invalid(format!("The provider answered {code}")),
            Refusal::Outage(error) => error.into(),
        })
    }

    /// For a provider that refuses this client with `code`.
    fn advice(&self, endpoints: &Endpoints, code: &str) -> String {
        let more = match (&self.secret, self.posts_secret(endpoints)) {
            (None, _) => "None is set",
            (_, false) => {
                "If the provider wants it in the form, and not in a Basic header, set `client_secret_post = true`"
            }
            (_, true) => {
                "If the provider wants it in a Basic header, and not in the form, set `client_secret_post = false`"
            }
        };
        format!("The provider answered {code}: check `client_id` and the secret. {more}")
    }
}

impl<'c> AsyncHttpClient<'c> for Provider {
    type Error = AuthError;
    type Future = BoxFuture<'c, Result<HttpResponse, AuthError>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move { self.send(request).await.map(by_the_standard) })
    }
}

/// Against RFC 6749, some providers put `expires_in` in quotes, and Auth0 calls a wrong secret `access_denied`.
fn by_the_standard(response: HttpResponse) -> HttpResponse {
    let Ok(mut reply @ Value::Object(_)) = serde_json::from_slice(response.body()) else {
        return response;
    };
    if let Some(Ok(seconds)) = reply["expires_in"].as_str().map(str::parse::<u64>) {
        reply["expires_in"] = seconds.into();
    }
    if response.status() == 401 && reply["error"] == "access_denied" {
        reply["error"] = "invalid_client".into();
    }
    response.map(|_| reply.to_string().into_bytes())
}

/// No text of the provider's goes into an error, since it may quote a token.
fn tokens(
    reply: Result<Reply, RequestTokenError<AuthError, BasicErrorResponse>>,
) -> Result<Tokens, Refusal> {
    let down = |cause: String| Err(Refusal::Outage(outage(WHAT, cause)));
    match reply {
        Ok(reply) => Ok(Tokens {
            id: reply.extra_fields().id_token.clone(),
            access: reply.access_token().secret().clone(),
            access_lasts: reply.expires_in(),
            refresh: reply
                .refresh_token()
                .map(|token| token.secret().clone())
                .filter(|it| !it.is_empty()),
            scopes: reply.scopes().map(|all| {
                let names = all.iter().filter(|scope| !scope.is_empty());
                names.map(|scope| scope.to_string()).collect()
            }),
        }),
        Err(RequestTokenError::ServerResponse(refusal)) => {
            match error_code(refusal.error().as_ref()).unwrap_or("with an error") {
                code if is_outage(code) => down(format!("it answered {code}")),
                code @ ("invalid_client" | "unauthorized_client" | "unsupported_grant_type") => {
                    Err(Refusal::OfClient(code.to_owned()))
                }
                code => Err(Refusal::OfGrant(code.to_owned())),
            }
        }
        Err(RequestTokenError::Parse(cause, _)) => {
            down(format!("its answer cannot be read at `{}`", cause.path()))
        }
        Err(RequestTokenError::Request(cause)) => Err(Refusal::Outage(outage(WHAT, cause))),
        Err(RequestTokenError::Other(cause)) => down(cause),
    }
}
