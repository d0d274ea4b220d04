//! Serves the pages of a login that leaves for the provider and comes back.

use http::StatusCode;
use maud::html;

use super::gate::Gate;
use super::login_page::log_in;
use crate::answer::{Answer, Refusal, Visit, answer, redirect};
use crate::identity::in_time;
use crate::request::{RequestInfo, Site, is_local};
use crate::wrapper::flow::{Call, Flow, Next, Setback};
use crate::wrapper::{Claim, ClaimKind, Form};

pub(super) fn call<'a>(
    gate: &'a Gate,
    flow: &dyn Flow,
    request: &RequestInfo<'a>,
    site: &Site,
) -> Call<'a> {
    let config = &gate.config;
    let origin = site.stated_origin(config.public_url.as_ref());
    let whole = |url: &str| {
        if is_local(url) {
            [&origin, url].concat()
        } else {
            url.to_owned()
        }
    };
    let folder = flow.paths().first().and_then(|path| path.rsplit_once('/'));
    Call {
        request: *request,
        query: Form::of_query(request),
        notes: &gate.sessions.notes,
        site: format!("{origin}{}", config.base_path),
        after_logout: (config.logout_redirect_url.as_ref()).map(|url| whole(url.as_str())),
        session_cookie: &config.session_cookie,
        cookie_path: config.cookie_path(folder.map_or("/", |(folder, _)| folder)),
    }
}

/// `position` is the place of the flow's wrapper in the chain.
pub(super) async fn serve(
    gate: &Gate,
    (position, flow): (usize, &dyn Flow),
    request: &RequestInfo<'_>,
    visit: &mut Visit,
    form: Option<Form>,
) -> Result<Answer, Refusal> {
    let call = call(gate, flow, request, &visit.site);
    let turn = in_time(
        gate.config.provider_timeout,
        flow.serve(&call, form.as_ref()),
    )
    .await?;
    visit.cookies.extend(turn.cookies);
    let stored = |parts| Claim::new(ClaimKind::Stored, parts);
    match turn.next {
        Next::Leave(url) => Ok(redirect(visit, &url)),
        Next::LogIn { parts, return_to } => {
            let claimed = gate.identities.claimed(position, stored(parts));
            log_in(gate, claimed, request, visit, return_to.as_deref()).await
        }
        Next::Fail {
            setback,
            code,
            again,
        } => Ok(explain(gate, visit, setback, code, &again)),
        Next::Evict(login_id) => {
            if let Some(id) = login_id {
                let any = stored(Vec::new()).with_login_id(id);
                gate.identities
                    .forget(&gate.identities.claimed(position, any))
                    .await?;
            }
            Ok(answer(StatusCode::OK, "text/plain", ""))
        }
    }
}

/// The visitor must click to try again, so that no failure can loop.
fn explain(
    gate: &Gate,
    visit: &Visit,
    setback: Setback,
    code: Option<String>,
    again: &str,
) -> Answer {
    let texts = &gate.config.texts;
    let (status, text) = match setback {
        Setback::Stale => (StatusCode::BAD_REQUEST, &texts.login_stale),
        Setback::NotKept => (StatusCode::BAD_REQUEST, &texts.login_not_kept),
        Setback::Down => (StatusCode::SERVICE_UNAVAILABLE, &texts.unavailable),
        Setback::Refused => (StatusCode::FORBIDDEN, &texts.login_refused),
        Setback::Unwanted => (StatusCode::FORBIDDEN, &texts.denied),
        Setback::Invalid => (StatusCode::UNAUTHORIZED, &texts.login_invalid),
    };
    let content = html! {
        p role="alert" { (text) @if let Some(code) = code { " (" code { (code) } ")" } }
        p { a href=(gate.config.base_path.join(again)) { (texts.login_again) } }
    };
    gate.pages
        .notice(visit, status, &texts.login_failed_title, &content)
}
