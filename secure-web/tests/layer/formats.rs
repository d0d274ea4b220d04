//! The samples of what a shared store holds beside the login record, and of the later settings.

use std::collections::HashMap;

use axum::Router;
use secure_testkit::{App, Runs};
use secure_web::Settings;
use serde_json::Value;
use time::{Duration, OffsetDateTime};
use tower_sessions_core::session::Record;

use crate::fake::{Fake, as_user, builder};
use crate::sessions::{COOKIE, Shared};

const IDLE: &str = "AQAAAAAAAAAAAAAAAAAAAA";
const DATED: &str = "AgAAAAAAAAAAAAAAAAAAAA";
const ENDED: &str = "AwAAAAAAAAAAAAAAAAAAAA";
const RENEWED: &str = "BAAAAAAAAAAAAAAAAAAAAA";
const SUCCESSOR: &str = "BQAAAAAAAAAAAAAAAAAAAA";

/// The notes stand under the ids that version 1 derives.
fn load_sample(store: &Shared) {
    let sample: HashMap<String, HashMap<String, Value>> =
        serde_json::from_str(include_str!("../formats/records-v1.json")).unwrap();
    for (id, data) in sample {
        let (id, expiry_date) = (
            id.parse().unwrap(),
            OffsetDateTime::now_utc() + Duration::MINUTE,
        );
        store
            .with(|all| {
                all.insert(
                    id,
                    Record {
                        id,
                        data,
                        expiry_date,
                    },
                )
            })
            .unwrap();
    }
}

fn with_sample() -> (Shared, App) {
    let store = Shared::new();
    load_sample(&store);
    (store.clone(), App::new(builder().session_store(store)))
}

#[tokio::test]
async fn both_kinds_of_expiry_of_version_1_hold() {
    let (store, app) = with_sample();
    for id in [IDLE, DATED] {
        assert_eq!(
            app.client().cookie(COOKIE, id).get("/note/a").await.status,
            200
        );
    }
    let end = |id: &str| {
        store
            .with(|all| all[&id.parse().unwrap()].expiry_date)
            .unwrap()
    };
    assert!(end(IDLE) > OffsetDateTime::now_utc() + Duration::HOUR);
    assert_eq!(end(DATED).year(), 2100);
}

#[tokio::test]
async fn a_session_that_version_1_ended_stays_dead_or_leads_to_its_successor() {
    let (_, app) = with_sample();
    let reply = app.client().cookie(COOKIE, ENDED).get("/orders").await;
    assert_eq!((reply.status, app.runs()), (302, 0));

    let mut late = as_user(&app, "editor").cookie(COOKIE, RENEWED);
    assert_eq!(late.get("/note").await.text, "cart");
    assert_eq!(late.cookies[COOKIE], SUCCESSOR);
}

#[tokio::test]
async fn a_logouts_mark_of_version_1_evicts_the_cached_login_once() {
    let (fake, store) = (Fake::default(), Shared::new());
    let app = App::new(fake.cached().session_store(store.clone()));
    let mut reader = as_user(&app, "reader");
    for calls in [1, 2] {
        reader.get("/orders").await;
        reader.get("/orders").await;
        assert_eq!(fake.calls(), calls);
        load_sample(&store);
    }
}

#[tokio::test]
async fn the_later_settings_of_version_1_take_effect() {
    let text = include_str!("../formats/settings-paths-v1.toml");
    let settings = Settings::parse("v1.toml", text).unwrap();
    let layer = builder().strict(true).settings(&settings).build().unwrap();
    let runs = Runs::default();
    let visitor = crate::protected(layer, Router::new().fallback_service(runs.route()));
    let user = |name| visitor.clone().cookie("who", name);
    let reply = visitor.clone().get("/shop/a").await;
    assert!(
        reply.header("location").starts_with("/shop/login"),
        "{reply:?}"
    );
    assert_eq!(
        (user("banned").get("/shop/a").await.status, runs.count()),
        (403, 0)
    );
    assert_eq!(user("reader").get("/shop/a").await.text, "ran");
    assert_eq!(visitor.clone().get("/shop/static/a.css").await.text, "ran");
}
