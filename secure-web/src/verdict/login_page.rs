//! Serves a wrapper's login page.

use super::admit::settle;
use super::audit;
use super::gate::Gate;
use crate::answer::{Answer, Refusal, Visit, redirect, ways_back};
use crate::identity::{Claimed, Identity, in_time};
use crate::request::RequestInfo;
use crate::wrapper::{Form, Outcome, Reply};

/// `form` is `None` for a GET.
pub(super) async fn serve(
    gate: &Gate,
    position: usize,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    form: Option<Form>,
) -> Result<Answer, Refusal> {
    let (identities, limit) = (&gate.identities, gate.config.provider_timeout);
    let page = identities.wrappers()[position].login_page();
    let page = page.ok_or(Refusal::Forbidden(None))?;
    let Reply(outcome, user) = match &form {
        Some(form) => in_time(limit, page.submit(form, request)).await?,
        None => in_time(limit, page.show(request)).await?,
    };
    let query = Form::of_query(request);
    let wanted = (form.as_ref().and_then(Form::return_to)).or(query.return_to());
    match outcome {
        Outcome::Page(status, title, html) => {
            if form.is_some() && status.is_client_error() {
                audit::login_failed(
                    request,
                    identities.wrappers()[position].name(),
                    user.as_deref(),
                );
            }
            Ok(gate.pages.page(visit, status, &title, &html))
        }
        Outcome::Cookie(cookie) => {
            visit.cookies.push(cookie);
            Ok(send_back(gate, visit, wanted))
        }
        Outcome::LogIn(claim) => {
            log_in(
                gate,
                identities.claimed(position, claim),
                request,
                visit,
                wanted,
            )
            .await
        }
    }
}

/// Stores a claim in a new session, and sends the visitor back to the page that they `wanted`.
pub(super) async fn log_in(
    gate: &Gate,
    claimed: Claimed,
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    wanted: Option<&str>,
) -> Result<Answer, Refusal> {
    gate.identities.forget(&claimed).await?;
    let known = gate.identities.answer(&claimed, request).await?;
    let old = gate.sessions.find(request).await?;
    let identity = Identity { claimed, known };
    match settle(gate, request, visit, Some(&identity), old.as_deref()).await {
        // The login has worked, so this is no refusal.
        Err(Refusal::UserChanged(page)) => Ok(redirect(visit, page.as_str())),
        other => other.map(|_| send_back(gate, visit, wanted)),
    }
}

fn send_back(gate: &Gate, visit: &Visit, wanted: Option<&str>) -> Answer {
    let destination = ways_back(wanted).next();
    redirect(visit, destination.unwrap_or(gate.config.home_url.as_str()))
}
