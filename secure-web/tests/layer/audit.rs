use std::time::Duration;

use secure_testkit::Log;
use secure_web::wrapper::async_trait;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::{SessionStore, session_store};

use crate::App;
use crate::fake::{Fake, as_user, builder};

#[tokio::test]
async fn url_decisions_are_audited_without_the_query() {
    let log = Log::capture();
    let app = App::new(builder().rule("/audited", "hasRole('ADMIN')"));
    as_user(&app, "eve%0Aforged")
        .get("/audited?token=hush")
        .await;
    as_user(&app, "admin").get("/audited").await;
    let text = log.text();
    let lines: Vec<_> = text
        .lines()
        .filter(|line| line.contains("path=\"/audited\""))
        .collect();
    assert!(
        lines[0].contains("rule=\"hasRole('ADMIN')\"")
            && lines[0].ends_with(r#"user="eve\nforged" outcome="denied""#)
    );
    assert!(lines[1].ends_with("outcome=\"granted\"") && !text.contains("hush"));
}

#[tokio::test]
async fn each_decision_is_one_event_with_the_clients_address() {
    let (log, fake) = (Log::capture(), Fake::default());
    let app = App::new(fake.builder().rule("/any", "hasRole('ADMIN')"));
    let get = async |name, path| as_user(&app, name).peer("127.0.7.7").get(path).await.status;
    assert_eq!(get("admin", "/%61ny").await, 200);
    assert_eq!(get("eve", "/any").await, 403);
    assert_eq!(get("admin", "/a;b").await, 400);
    fake.set(|state| state.down = true);
    assert_eq!((get("admin", "/any").await, app.runs()), (503, 1));

    let text = log.text();
    let events = text.lines().filter(|line| !line.contains("function="));
    let outcomes = events.filter_map(|line| {
        Some(
            line.split_once("client_ip=\"127.0.7.7\" outcome=")?
                .1
                .trim_matches('"'),
        )
    });
    assert_eq!(
        Vec::from_iter(outcomes),
        ["granted", "denied", "denied", "error"]
    );
}

/// The audit events of the client at `address`, from after their target on.
fn events_from(log: &Log, address: &str) -> Vec<String> {
    let (text, field) = (log.text(), format!(" client_ip=\"{address}\""));
    let own = text
        .lines()
        .filter(|line| line.contains(&field) && !line.contains("granted"));
    let events = own.filter_map(|line| line.split_once("secure::audit: "));
    events
        .map(|(_, event)| event.replace(&field, "").replace('"', ""))
        .collect()
}

fn field<'a>(event: &'a str, name: &str) -> &'a str {
    let mut fields = event.split(' ').filter_map(|field| field.split_once('='));
    fields
        .find(|(known, _)| *known == name)
        .map_or("-", |(_, value)| value)
}

#[tokio::test]
async fn a_login_a_change_of_user_and_a_logout_each_have_one_event() {
    let (log, app) = (Log::capture(), App::new(builder()));
    let mut client = app.client().peer("127.0.7.8");
    client.post("/logout", "").await;
    client.post("/login", "name=ana").await;
    client.get("/any").await;
    client.post("/login", "name=bob").await;
    client.post("/logout", "scope=provider").await;
    let events = events_from(&log, "127.0.7.8");
    let summary = events
        .iter()
        .map(|it| ["event", "user"].map(|name| field(it, name)).join(" "));
    assert_eq!(
        Vec::from_iter(summary),
        ["login ana", "user_change bob", "login bob", "logout bob"]
    );
    assert_eq!(
        field(&events[0], "login"),
        field(&events[1], "previous_login")
    );
    assert_eq!(field(&events[2], "login"), field(&events[3], "login"));
    assert_ne!(field(&events[0], "login"), field(&events[2], "login"));
    assert_eq!(
        [field(&events[0], "wrapper"), field(&events[3], "provider")],
        ["fake", "ended"]
    );
}

#[tokio::test]
async fn a_failed_login_has_an_event_with_no_password_and_no_token() {
    let (log, app) = (Log::capture(), App::new(builder()));
    let client = || app.client().peer("127.0.7.9");
    assert_eq!(
        client()
            .post("/login", "name=ana&password=hunter2")
            .await
            .status,
        401
    );
    assert_eq!(
        client()
            .header("authorization", "Bearer stranger")
            .get("/%61ny?a=hunter2")
            .await
            .status,
        401
    );
    assert_eq!((events_from(&log, "127.0.7.9"), app.runs()), (vec![
        "a login has failed event=login_failed method=POST path=/login user=ana wrapper=fake outcome=denied".to_owned(),
        "request refused event=login_failed method=GET path=/any reason=not logged in outcome=denied".to_owned(),
    ], 0));
}

#[tokio::test]
async fn an_outage_has_its_kind_of_cause_and_not_its_text() {
    let (log, fake) = (Log::capture(), Fake::default());
    let app = App::new(fake.builder().provider_timeout(Duration::from_millis(50)));
    let get = async || {
        as_user(&app, "ana")
            .peer("127.0.7.10")
            .get("/any")
            .await
            .status
    };
    fake.set(|state| state.down = true);
    assert_eq!(get().await, 503);
    fake.set(|state| state.delay = Duration::from_secs(60));
    assert_eq!(get().await, 503);
    for store in [Broken(Duration::ZERO), Broken(Duration::from_secs(60))] {
        let layer = builder()
            .session_store(store)
            .provider_timeout(Duration::from_millis(50));
        let app = App::new(layer);
        assert_eq!(
            as_user(&app, "ana")
                .peer("127.0.7.10")
                .get("/any")
                .await
                .status,
            503
        );
    }
    let causes = [
        "provider_error",
        "provider_timeout",
        "store_error",
        "store_timeout",
    ];
    let expected = causes
        .map(|it| format!("access not decided cause={it} method=GET path=/any outcome=error"));
    assert_eq!(events_from(&log, "127.0.7.10"), expected);
}

/// A store that fails, after this long.
#[derive(Debug)]
struct Broken(Duration);

#[async_trait]
impl SessionStore for Broken {
    async fn save(&self, _: &Record) -> session_store::Result<()> {
        tokio::time::sleep(self.0).await;
        Err(session_store::Error::Backend(
            "redis://:hunter2@cache".to_owned(),
        ))
    }

    async fn load(&self, _: &Id) -> session_store::Result<Option<Record>> {
        Ok(None)
    }

    async fn delete(&self, _: &Id) -> session_store::Result<()> {
        Ok(())
    }
}

#[tokio::test]
async fn a_refused_function_has_its_requests_method_and_path() {
    let (log, app) = (Log::capture(), App::new(builder()));
    let mut client = as_user(&app, "reader").peer("127.0.7.11");
    assert_eq!(
        (
            client.send("DELETE", "/orders?key=hush", "").await.status,
            app.runs()
        ),
        (403, 0)
    );
    let event = events_from(&log, "127.0.7.11").pop().unwrap();
    assert!(
        event.contains("Orders::remove")
            && event.contains(" method=DELETE path=/orders user=reader "),
        "{event}"
    );
}
