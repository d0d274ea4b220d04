//! What is left of a session id once another has taken its place.

use std::time::Duration;

use axum::Router;
use axum::routing::get;
use secure_web::wrapper::async_trait;
use secure_web::{Caller, Session};
use tokio::time::sleep;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use crate::App;
use crate::fake::{as_user, builder};
use crate::sessions::{COOKIE, Shared};

#[tokio::test]
async fn an_old_id_leads_to_the_new_session_for_only_a_minute() {
    for (age, note) in [(0, "cart"), (61, "")] {
        let store = Shared::new();
        let app = App::new(builder().session_store(store.clone()));
        let mut visitor = app.client();
        visitor.get("/public/note/cart").await;
        let with_old_id = || as_user(&app, "reader").cookie(COOKIE, &visitor.cookies[COOKIE]);
        assert_eq!(with_old_id().get("/note").await.text, "cart");

        let aged = store.with(|all| {
            let mut records = all.values_mut();
            let ending = records.find_map(|record| record.data.get_mut("secure.ended"));
            let at = &mut ending.unwrap()["at"]["secs_since_epoch"];
            *at = (at.as_u64().unwrap() - age).into();
        });
        aged.unwrap();
        assert_eq!(with_old_id().get("/note").await.text, note);
    }
}

#[tokio::test]
async fn a_logout_with_the_old_id_ends_the_new_session_though_memory_is_full() {
    let app = App::new(builder().max_logins(8));
    let log_in = async |name: String| {
        let mut client = app.client();
        client.get("/public/note/cart").await;
        let before = client.clone();
        client.post("/login", &format!("name={name}")).await;
        (before, client)
    };
    for round in 0..24 {
        let (mut before, mut user) = log_in(format!("user{round}")).await;
        log_in(format!("other{round}")).await;
        assert_eq!(user.get("/note").await.text, "cart");
        before.post("/logout", "").await;
        assert_eq!((user.get("/me").await.status, app.runs()), (302, 0));
    }
}

/// Each call takes 10 ms of the paused clock. Like Redis, it creates no id twice.
#[derive(Debug)]
struct Distant(Shared);

const TRIP: Duration = Duration::from_millis(10);

#[async_trait]
impl SessionStore for Distant {
    async fn create(&self, record: &mut Record) -> Result<()> {
        sleep(TRIP).await;
        self.0.with(|all| {
            if all.contains_key(&record.id) {
                record.id = Id::default();
            }
            all.insert(record.id, record.clone());
        })
    }

    async fn save(&self, record: &Record) -> Result<()> {
        sleep(TRIP).await;
        self.0.save(record).await
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        sleep(TRIP).await;
        self.0.load(id).await
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        sleep(TRIP).await;
        self.0.delete(id).await
    }
}

#[tokio::test(start_paused = true)]
async fn a_logout_holds_between_any_two_calls_that_cycle_id_makes_to_the_store() {
    let cycle = async |session: Session| session.cycle_id().await.unwrap();
    let name = async |caller: Caller| caller.authentication().name().to_owned();
    let layer = builder().session_store(Distant(Shared::new()));
    let browser = crate::protected(
        layer.rule("/**", "permitAll").build().unwrap(),
        Router::new().route("/cycle", get(cycle)).fallback(name),
    );
    for logout_starts in (5..150).step_by(10) {
        let mut cycling = browser.clone();
        cycling.post("/login", "name=reader").await;
        assert_eq!(cycling.get("/").await.text, "reader");
        let mut leaving = cycling.clone();
        tokio::join!(
            async {
                sleep(TRIP * 4).await;
                cycling.get("/cycle").await
            },
            async {
                sleep(Duration::from_millis(logout_starts)).await;
                leaving.post("/logout", "").await
            }
        );
        let found = cycling.get("/").await.text;
        assert_eq!(found, "anonymousUser", "{logout_starts}");
    }
}
