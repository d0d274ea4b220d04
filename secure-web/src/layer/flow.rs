//! A request's path through the layer, from top to bottom.

use std::sync::Arc;

use bytes::Bytes;
use http::request::Parts;
use http::{Method, Request, Response};
use http_body::Body;
use secure_runtime::{AUDIT_TARGET, AccessDenied, SecurityContext};
use tower_service::Service;
use tower_sessions_core::Session;
use tower_sessions_core::session::Id;

use super::cross_site::CrossSite;
use super::identify::{Claimed, Known};
use super::login_page::read_form;
use super::logout::log_out;
use super::visit::{Answer, Visit};
use super::{Core, SecurityBody};
use crate::request::{Addresses, as_routed, decode_path, full_uri};
use crate::session::{Fingerprint, Stored};
use crate::wrapper::{AuthError, BoxError, LoginPage, Wrapper};
use crate::{RequestInfo, UrlRule};

/// Why a request does not reach the application.
enum Stop {
    Answered(Box<Answer>),
    Failed(AuthError),
}

impl From<Answer> for Stop {
    fn from(answer: Answer) -> Self {
        Self::Answered(Box::new(answer))
    }
}

impl From<AuthError> for Stop {
    fn from(error: AuthError) -> Self {
        Self::Failed(error)
    }
}

/// A request that may go on.
struct Admitted {
    context: SecurityContext,
    state: State,
}

/// The session that the application gets.
#[derive(Clone, Copy)]
enum State {
    /// An empty one that is never stored, for a token.
    Stateless,
    Anonymous(Option<Id>),
    /// With its owner's validation.
    Owned(Id, Fingerprint),
}

impl State {
    fn owner(self) -> Option<Fingerprint> {
        match self {
            Self::Owned(_, validation) => Some(validation),
            _ => None,
        }
    }

    fn id(self) -> Option<Id> {
        match self {
            Self::Stateless => None,
            Self::Anonymous(id) => id,
            Self::Owned(id, ..) => Some(id),
        }
    }
}

pub(super) fn handle<S, In, Out>(
    core: Arc<Core>,
    mut inner: S,
    request: Request<In>,
) -> impl Future<Output = Result<Response<SecurityBody<Out>>, S::Error>>
where
    S: Service<Request<In>, Response = Response<Out>>,
    In: Body<Data = Bytes, Error: Into<BoxError>>,
{
    // An `async fn` would hold its arguments twice, and this future is allocated for every request.
    let (mut parts, body) = request.into_parts();
    async move {
        let addresses = Addresses::of(&parts, &core.config.trusted_proxies, &core.front_servers);
        let mut visit = Visit::new(&core, &parts, &addresses);
        let (Admitted { context, state }, body) = match visit.admit(&parts, addresses, body).await {
            Ok(admitted) => admitted,
            Err(stop) => return Ok(visit.stop(stop)),
        };

        let session = core.sessions.open(state.id(), state.owner());
        parts.extensions.insert(session.clone());
        let call = context
            .clone()
            .sync_scope(|| inner.call(Request::from_parts(parts, body)));
        let response = context.clone().scope(call).await?;

        if session.is_modified()
            && let Err(error) = Box::pin(visit.save(&session, state)).await
        {
            return Ok(visit.stop(error.into()));
        }
        if let Some(denied) = response.extensions().get::<AccessDenied>() {
            let refusal = visit.refused(denied.reason());
            return Ok(visit.stop(refusal.into()));
        }
        Ok(visit.finish(response.map(|body| SecurityBody::application(body, context))))
    }
}

impl<'a> Visit<'a> {
    async fn admit<B>(
        &mut self,
        parts: &Parts,
        addresses: Addresses,
        body: B,
    ) -> Result<(Admitted, B), Stop>
    where
        B: Body<Data = Bytes, Error: Into<BoxError>>,
    {
        let core = self.core;
        let raw_path = full_uri(parts).path();
        let path = &*decode_path(raw_path).map_err(AuthError::malformed)?;
        let request = &RequestInfo {
            parts,
            path,
            addresses,
        };
        if CrossSite::applies_to(request) && !Box::pin(core.cross_site.allows(request)).await {
            self.audit_denial(request, "cross-site", "the layer");
            return Err(self.cross_site().into());
        }

        let mut pages = core
            .wrappers
            .iter()
            .filter_map(|wrapper| Some((&**wrapper, wrapper.login_page()?)));
        let login_page = pages.find(|(_, page)| page.path() == path);
        if login_page.is_some() || path == core.config.logout_path {
            return Err(Box::pin(self.own_page(login_page, request, body))
                .await?
                .into());
        }

        let stored = core.sessions.find(request).await?;
        let identity = core.identify(request, stored.as_deref()).await?;
        self.user = identity.as_ref().map(|(_, known)| known.context.clone());
        if core.is_denied_page(path) {
            return Err(self.forbidden(None).into());
        }
        let (context, state) = match identity {
            Some((claimed, known)) if !self.is_excluded(&known, request)? => {
                let state = self.settle(&claimed, &known, stored.as_deref()).await?;
                (known.context, state)
            }
            _ => {
                // A session that was somebody's stays theirs, even after their login has ended.
                let unowned = stored.filter(|stored| stored.login.is_none());
                (
                    core.anonymous.clone(),
                    State::Anonymous(unowned.map(|stored| stored.record.id)),
                )
            }
        };
        let context = match addresses.client {
            Some(address) => context.with_client_ip(address),
            None => context,
        };

        if let Some(path) = &as_routed(raw_path) {
            self.authorize(&RequestInfo { path, ..*request }, &context)?;
        }
        let rule = self.authorize(request, &context)?;
        audit_grant(request, rule, &context);
        Ok((Admitted { context, state }, body))
    }

    async fn own_page(
        &mut self,
        login_page: Option<(&dyn Wrapper, &dyn LoginPage)>,
        request: &RequestInfo<'_>,
        body: impl Body<Data = Bytes, Error: Into<BoxError>>,
    ) -> Result<Answer, AuthError> {
        let form = match *request.method() {
            Method::GET | Method::HEAD => None,
            Method::POST => Some(read_form(body).await?),
            _ => return Ok(self.wrong_method()),
        };
        match (login_page, form) {
            (Some(page), form) => self.login_page(page, request, form).await,
            (None, Some(form)) => log_out(self.core.clone(), request, form).await,
            (None, None) => Ok(self.logout_page(request).await),
        }
    }

    /// An excluded user is refused, except at their denied URL, where the answer is `true`.
    fn is_excluded(&self, known: &Known, request: &RequestInfo<'_>) -> Result<bool, Stop> {
        let who = known.context.authentication();
        let mut exclusions = self.core.hooks.exclusions.iter();
        let Some(exclusion) = exclusions.find(|exclusion| (exclusion.refuses)(who, request)) else {
            return Ok(false);
        };
        if self.is_at(&exclusion.denied_url) {
            return Ok(true);
        }
        self.audit_denial(request, "exclude", &exclusion.place.to_string());
        Err(self.forbidden(Some(&exclusion.denied_url)).into())
    }

    /// Makes the session this login's: as it is, or under a new id.
    async fn settle(
        &mut self,
        claimed: &Claimed<'a>,
        known: &Known,
        stored: Option<&Stored>,
    ) -> Result<State, Stop> {
        if claimed.is_token() {
            return Ok(State::Stateless);
        }
        let core = self.core;
        let owned = |id| State::Owned(id, known.validation);

        if let Some(stored) = stored.filter(|stored| stored.belongs_to(known.validation)) {
            return Ok(owned(stored.record.id));
        }
        let settled = Box::pin(core.sessions.renew(stored, &claimed.record(known))).await?;
        self.set_cookie(core.sessions.cookie(Some(settled.id)));
        match &core.config.user_change_url {
            Some(url) if settled.user_changed => Err(self.redirect(url.as_str()).into()),
            _ => Ok(owned(settled.id)),
        }
    }

    fn authorize(
        &self,
        request: &RequestInfo<'_>,
        context: &SecurityContext,
    ) -> Result<&UrlRule, Stop> {
        match self.core.urls.find(request.method(), request.path()) {
            Some(rule) if rule.access().allows(context) => return Ok(rule),
            Some(rule) => self.audit_denial(
                request,
                &rule.access().to_string(),
                &format!("{rule} at {}", rule.place),
            ),
            None => self.audit_denial(request, "denyAll", "no URL rule matches"),
        }
        Err(self.refused(None).into())
    }

    async fn save(&mut self, session: &Session, state: State) -> Result<(), AuthError> {
        if matches!(state, State::Stateless) {
            return Ok(());
        }
        if !session.is_empty().await {
            session.save().await.map_err(AuthError::unavailable)?;
        }
        let id = session.id();
        if id != state.id() {
            self.set_cookie(self.core.sessions.cookie(id));
        }
        Ok(())
    }

    fn stop<B>(self, stop: Stop) -> Response<SecurityBody<B>> {
        let answer = match stop {
            Stop::Answered(answer) => *answer,
            Stop::Failed(error) => self.failed(error),
        };
        self.finish(answer.map(SecurityBody::layer))
    }

    fn audit_denial(&self, request: &RequestInfo<'_>, rule: &str, origin: &str) {
        tracing::warn!(
            target: AUDIT_TARGET,
            method = request.method().as_str(),
            path = request.path(),
            rule,
            origin,
            user = self.user.as_ref().unwrap_or(&self.core.anonymous).authentication().name(),
            client_ip = self.client_ip.map(|address| address.to_string()),
            outcome = "denied",
            "access denied"
        );
    }
}

fn audit_grant(request: &RequestInfo<'_>, rule: &UrlRule, context: &SecurityContext) {
    tracing::debug!(
        target: AUDIT_TARGET,
        method = request.method().as_str(),
        path = request.path(),
        rule = rule.access().to_string(),
        origin = format!("{rule} at {}", rule.place),
        user = context.authentication().name(),
        client_ip = context.client_ip().map(|address| address.to_string()),
        outcome = "granted",
        "access granted"
    );
}
