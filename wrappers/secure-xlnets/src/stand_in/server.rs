//! The stand-in's routes.

use std::collections::HashMap;
use std::time::SystemTime;

use axum::Router;
use axum::extract::{Form, Query, State as Extract};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{AppendHeaders, Html, IntoResponse, Response};
use axum::routing::{get, post};
use maud::{DOCTYPE, Markup, html};
use secure_web::wrapper::ProviderUrl;

use super::{Fault, Shared, State, documents};
use crate::Operation;
use crate::cookies::{SESSION, SYSTEM};
use crate::identity::uid_filter;

type Fields = HashMap<String, String>;

pub(super) fn router(state: Shared) -> Router {
    let mut router = Router::new().route("/login", get(login_page).post(log_in));
    for operation in Operation::ALL {
        let handler = move |state, headers, form| operate(operation, state, headers, form);
        router = router.route(&format!("/{operation}"), post(handler));
    }
    router.with_state(state)
}

async fn login_page(Extract(state): Extract<Shared>) -> Html<String> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { "XLNets stand-in" }
            body style="max-width: 26rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.5 system-ui" {
                h1 { "XLNets stand-in" }
                p { "This is not XLNets. Its users are invented, and it asks for no password." }
                form method="post" style="display: grid; gap: .75rem" {
                    @for user in &state.lock().users {
                        button name="user" value=(user.id) style="padding: .75rem; font: inherit" { (user.label) }
                    }
                }
            }
        }
    };
    Html(page.into_string())
}

async fn log_in(
    Extract(state): Extract<Shared>,
    Query(query): Query<Fields>,
    Form(form): Form<Fields>,
) -> Response {
    let is_local =
        |url: &&String| ProviderUrl::new("N38API", url, "http").is_ok_and(|url| url.is_loopback());
    let Some(back) = query.get("N38API").filter(is_local) else {
        return (
            StatusCode::BAD_REQUEST,
            "N38API must be a URL on this machine",
        )
            .into_response();
    };
    let Some(cookies) = form.get("user").and_then(|id| state.lock().log_in(id)) else {
        return (StatusCode::BAD_REQUEST, "there is no such user").into_response();
    };
    let cookies = cookies.iter().map(|(name, value)| {
        (
            header::SET_COOKIE,
            format!("{name}={value}; Path=/; HttpOnly"),
        )
    });
    (
        StatusCode::SEE_OTHER,
        [(header::LOCATION, back)],
        AppendHeaders(cookies),
        (),
    )
        .into_response()
}

async fn operate(
    operation: Operation,
    Extract(state): Extract<Shared>,
    headers: HeaderMap,
    Form(form): Form<Fields>,
) -> Response {
    let fault = {
        let mut state = state.lock();
        *state.calls.entry(operation).or_default() += 1;
        state.faults.get(&operation).cloned()
    };
    match fault {
        Some(Fault::Delay(delay)) => tokio::time::sleep(delay).await,
        Some(Fault::Reply(status, body)) => {
            let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
            return (status, [(header::LOCATION, "/login")], body).into_response();
        }
        None => {}
    }
    let cookies = headers
        .get(header::COOKIE)
        .and_then(|cookies| cookies.to_str().ok());
    let content = state
        .lock()
        .answer(operation, cookies.unwrap_or_default(), &form);
    let body = documents::encode(&content.unwrap_or_else(documents::warning));
    (
        [(header::CONTENT_TYPE, "text/xml; charset=ISO-8859-1")],
        body,
    )
        .into_response()
}

fn cookies_of(session: &str) -> Vec<(String, String)> {
    let global = format!("global-{session}");
    let cookies = [
        (SESSION, session),
        (SYSTEM, "standin"),
        ("n38UidSesionGlobal", &global),
        ("n38DominioUid", "D0"),
    ];
    cookies
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .into()
}

impl State {
    pub(super) fn log_in(&mut self, id: &str) -> Option<Vec<(String, String)>> {
        let user = self.users.iter().position(|user| user.id == id)?;
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_millis();
        self.last_session = now.max(self.last_session + 1);
        self.sessions.insert(self.last_session.to_string(), user);
        Some(cookies_of(&self.last_session.to_string()))
    }

    fn answer(&mut self, operation: Operation, cookies: &str, form: &Fields) -> Option<Markup> {
        let cookies: HashMap<_, _> = cookies
            .split("; ")
            .filter_map(|pair| pair.split_once('='))
            .collect();
        let session = || {
            let id = *cookies.get(SESSION)?;
            let is_whole = cookies_of(id)
                .iter()
                .all(|(name, value)| cookies.get(name.as_str()) == Some(&value.as_str()));
            Some((
                self.users
                    .get(*self.sessions.get(id)?)
                    .filter(|_| is_whole || cookies.len() == 1)?,
                id,
            ))
        };
        match operation {
            Operation::Session => session().map(|(user, id)| documents::session(user, id)),
            Operation::SecurityItem => Some(documents::security_item(
                session()?.0,
                form.get("application")?,
            )),
            Operation::Person => {
                let user = self
                    .users
                    .iter()
                    .find(|user| form.get("filter") == Some(&uid_filter(&user.id)))?;
                user.person.as_ref().map(documents::person)
            }
            Operation::Destroy => self
                .sessions
                .remove(form.get("n38uidsesion")?)
                .map(|_| html! {}),
        }
    }
}
