//! From a request's head to a verdict, for any framework. [`verdict`] reads from top to bottom.

#![allow(missing_debug_implementations, reason = "hidden from users")]

mod admit;
mod audit;
mod cross_site;
mod flow;
mod gate;
mod login_page;
mod logout;
mod own_page;
mod pass;
mod serve;

use std::sync::Arc;

use bytes::Bytes;
use http_body::Body;
use secure_runtime::SecurityContext;

pub(crate) use cross_site::CrossSite;
pub(crate) use gate::{Exclusion, Gate};
pub(crate) use own_page::OwnPage;
pub use pass::Pass;

use crate::answer::{Answer, Refusal, Visit};
use crate::auth::{AuthError, BoxError};
use crate::deadline::within;
use crate::identity::{Identity, Search};
use crate::request::{Head, KnownHeaders, RequestInfo, Sender, decode_path};
use crate::session::{SessionChoice, Stored};

/// What becomes of a request.
pub enum Verdict {
    /// Go on as this caller.
    Enter(Pass),
    /// Go on as nobody, and leave the response alone.
    Ignore,
    /// Send this.
    Answer(Answer),
    /// A pass or an answer, after some waiting.
    Pending(Pending),
}

/// A verdict that waits for a provider, a store or a form.
pub struct Pending {
    visit: Visit,
    path: String,
    step: Box<AsyncStep>,
}

enum AsyncStep {
    Serve(OwnPage),
    FindSession,
    Identify(Option<Arc<Stored>>, Search),
    /// For a caller who has been screened.
    Settle(Option<Arc<Stored>>, Option<Identity>),
}

enum Step {
    Enter(SecurityContext, SessionChoice),
    Ignore,
    Wait(String, Box<AsyncStep>),
}

/// Decides what becomes of a request. A cached login, or a visitor, needs no waiting.
pub(crate) fn verdict(gate: &Gate, head: &Head<'_>) -> Verdict {
    let seen = KnownHeaders::of(head.headers);
    let sender = Sender::of(
        head.peer,
        head.headers,
        &gate.config.trusted_proxies,
        &gate.front_servers,
    );
    let mut visit = Visit::new(head, &seen, sender);
    match at_once(gate, head, &seen, &mut visit) {
        Ok(Step::Enter(context, choice)) => Verdict::Enter(enter(visit, context, choice)),
        Ok(Step::Ignore) => Verdict::Ignore,
        Ok(Step::Wait(path, step)) => Verdict::Pending(Pending { visit, path, step }),
        Err(refusal) => Verdict::Answer(gate.respond(&visit, Err(refusal))),
    }
}

#[inline]
fn at_once(
    gate: &Gate,
    head: &Head<'_>,
    seen: &KnownHeaders<'_>,
    visit: &mut Visit,
) -> Result<Step, Refusal> {
    if head.lacks_prefix {
        return Err(Refusal::LostPrefix);
    }
    let (sent, client_ip) = (head.uri.path(), visit.client_ip);
    let path = &*decode_path(sent).map_err(AuthError::malformed)?;
    let base = &gate.config.base_path;
    let (Some(path), Some(written)) = (base.strip(path), base.strip(head.compared)) else {
        let request = &RequestInfo::new(head, path, client_ip);
        audit::denied(
            request,
            &gate.anonymous,
            "denyAll",
            "the path is outside `base_path`",
        );
        return Err(Refusal::Forbidden(None));
    };
    let request = &RequestInfo::new(head, path, client_ip).knowing(seen);
    let wait = |step| Ok(Step::Wait(path.to_owned(), Box::new(step)));
    if ![sent.len(), written.len()].contains(&head.routed.path().len()) {
        admit::warn_of_nesting(gate, request);
    }

    let page = OwnPage::at(&gate.own_pages, path, head.final_slash);
    if page.is_none() && gate.ignored.has(path, written) {
        return Ok(Step::Ignore);
    }
    if !gate.cross_site.allows(request, seen) {
        audit::denied(request, &gate.anonymous, "cross-site", "the layer");
        return Err(Refusal::CrossSite);
    }
    if let Some((own, page)) = page {
        return Ok(Step::Wait(own.clone(), Box::new(AsyncStep::Serve(*page))));
    }
    let Some(stored) = gate.sessions.find_at_once(request) else {
        return wait(AsyncStep::FindSession);
    };
    let mut identity = match gate.identities.search(request, stored.as_deref())? {
        Search::Ended(identity) => identity,
        search => return wait(AsyncStep::Identify(stored, search)),
    };
    admit::screen(gate, request, visit, &mut identity)?;
    let choice = match admit::choose_session(identity.as_ref(), stored) {
        Ok(choice) => choice,
        Err(stored) => return wait(AsyncStep::Settle(stored, identity)),
    };
    Ok(Step::Enter(
        admit::authorize(gate, request, visit, identity)?,
        choice,
    ))
}

impl Pending {
    /// Takes up where [`verdict`] stopped. Only a page of the layer's own takes `body`.
    pub(crate) async fn verdict<B: Body<Data = Bytes, Error: Into<BoxError>>>(
        self,
        gate: &Arc<Gate>,
        head: &Head<'_>,
        body: &mut Option<B>,
    ) -> Result<Pass, Answer> {
        let Self {
            mut visit,
            path,
            step,
        } = self;
        let (path, client_ip) = (&*path, visit.client_ip);
        let request = &RequestInfo::new(head, path, client_ip);
        let (limit, at) = (gate.config.provider_timeout, &mut visit);
        let outcome = match *step {
            AsyncStep::Serve(page) => {
                let outcome = Box::pin(serve::serve(page, gate, request, at, body)).await;
                return Err(gate.respond(&visit, outcome));
            }
            AsyncStep::FindSession => within(limit, find_session(gate, request, at)).await,
            AsyncStep::Identify(stored, search) => {
                within(limit, identify(gate, request, at, stored, search)).await
            }
            AsyncStep::Settle(stored, identity) => {
                within(limit, settle(gate, request, at, stored, identity)).await
            }
        };
        match outcome {
            Ok((context, choice)) => Ok(enter(visit, context, choice)),
            Err(refusal) => Err(gate.respond(&visit, Err(refusal))),
        }
    }
}

type Admission = Result<(SecurityContext, SessionChoice), Refusal>;

// The last steps of `at_once`, each with its waiting, and each going on to the next.

async fn find_session(gate: &Gate, request: &RequestInfo<'_>, visit: &mut Visit) -> Admission {
    let stored = Box::pin(gate.sessions.find(request)).await?;
    let search = gate.identities.search(request, stored.as_deref())?;
    identify(gate, request, visit, stored, search).await
}

async fn identify(
    gate: &Gate,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    stored: Option<Arc<Stored>>,
    search: Search,
) -> Admission {
    let mut identity = gate
        .identities
        .finish(search, request, stored.as_deref())
        .await?;
    admit::screen(gate, request, visit, &mut identity)?;
    settle(gate, request, visit, stored, identity).await
}

async fn settle(
    gate: &Gate,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    stored: Option<Arc<Stored>>,
    identity: Option<Identity>,
) -> Admission {
    let choice = match admit::choose_session(identity.as_ref(), stored) {
        Ok(choice) => choice,
        Err(stored) => {
            Box::pin(admit::settle(
                gate,
                request,
                visit,
                identity.as_ref(),
                stored.as_deref(),
            ))
            .await?
        }
    };
    Ok((admit::authorize(gate, request, visit, identity)?, choice))
}

#[inline]
fn enter(visit: Visit, context: SecurityContext, choice: SessionChoice) -> Pass {
    Pass {
        context,
        choice,
        session: None,
        visit,
    }
}
