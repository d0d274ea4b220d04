//! A shared store that is slow or silent, by a paused clock.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::join_all;
use secure_testkit::Client;
use secure_web::wrapper::async_trait;
use tokio::time::{Instant, sleep, timeout};
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;

use crate::App;
use crate::fake::{Fake, as_user};
use crate::sessions::Shared;

const SECOND: Duration = Duration::from_secs(1);
const LIMIT: Duration = Duration::from_secs(10);
const SILENT: Duration = Duration::from_secs(86_400);

/// With how long a call takes, and how many there have been.
#[derive(Clone, Debug)]
struct Slow(Shared, Arc<Mutex<(Duration, usize)>>);

impl Slow {
    async fn with_user(fake: &Fake) -> (Self, App, Client) {
        let store = Self(Shared::new(), Arc::default());
        let app = App::new(fake.cached().session_store(store.clone()));
        let mut user = as_user(&app, "reader");
        user.get("/note/a").await;
        (store, app, user)
    }

    /// Returns the number of calls since the last time.
    fn set(&self, delay: Duration) -> usize {
        std::mem::replace(&mut *self.1.lock().unwrap(), (delay, 0)).1
    }

    async fn trip(&self) -> &Shared {
        self.1.lock().unwrap().1 += 1;
        let delay = self.1.lock().unwrap().0;
        sleep(delay).await;
        &self.0
    }
}

#[async_trait]
impl SessionStore for Slow {
    async fn create(&self, record: &mut Record) -> Result<()> {
        self.trip().await.create(record).await
    }

    async fn save(&self, record: &Record) -> Result<()> {
        self.trip().await.save(record).await
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        self.trip().await.load(id).await
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        self.trip().await.delete(id).await
    }
}

#[tokio::test(start_paused = true)]
async fn all_the_calls_of_one_request_share_the_time_out() {
    let fake = Fake::default();
    let (store, app, user) = Slow::with_user(&fake).await;
    let stranger = user.clone().cookie("who", "editor");
    for (mut client, method, path, of_store, of_provider) in [
        (user.clone(), "GET", "/orders", 6, 0),
        (stranger, "GET", "/orders", 2, 7),
        (app.client(), "POST", "/login", 4, 0),
        (user.clone(), "POST", "/logout", 4, 0),
        (user.clone(), "POST", "/logout", 86_400, 0),
    ] {
        store.set(of_store * SECOND);
        fake.set(|state| state.delay = of_provider * SECOND);
        let start = Instant::now();
        let reply = client.send(method, path, "name=reader").await;
        assert_eq!(
            (reply.status, start.elapsed().as_secs()),
            (503, 10),
            "{path}"
        );
    }
    assert_eq!(app.runs(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_silent_store_is_only_probed_even_if_clients_hang_up_and_is_back_within_two_seconds() {
    for patience in [SECOND, SILENT] {
        let (store, app, mut user) = Slow::with_user(&Fake::default()).await;
        store.set(SILENT);
        let load = async |seconds: u32| {
            let request = async |tenth| {
                sleep(tenth * SECOND / 10).await;
                let reply = timeout(patience, user.clone().get("/orders")).await;
                assert!(reply.is_err() || reply.is_ok_and(|it| it.status == 503));
            };
            join_all((0..seconds * 10).map(request)).await;
        };
        load(11).await;
        store.set(SILENT);
        load(60).await;
        assert!(store.set(Duration::ZERO) <= 61);
        assert_eq!(app.runs(), 0);

        sleep(2 * SECOND).await;
        assert_eq!(user.get("/orders").await.status, 200);
    }
}

#[tokio::test(start_paused = true)]
async fn neither_a_slow_store_nor_a_client_that_hangs_up_shuts_the_others_out() {
    let (store, _, mut user) = Slow::with_user(&Fake::default()).await;
    store.set(3 * SECOND);
    for pause in [Duration::ZERO, 2 * LIMIT] {
        assert!(timeout(SECOND, user.get("/orders")).await.is_err());
        sleep(pause).await;
        assert_eq!(user.get("/orders").await.status, 200);
    }
}

#[tokio::test(start_paused = true)]
async fn a_provider_that_hangs_leaves_the_store_its_time_for_a_logout() {
    let fake = Fake::default();
    let (_, _, mut user) = Slow::with_user(&fake).await;
    sleep(61 * SECOND).await;
    fake.set(|state| state.delay = SILENT);
    assert!(user.post("/logout", "").await.status == 200 && user.cookies.is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_logout_that_fails_says_so_and_keeps_the_cookies_to_finish_it() {
    let (store, app, user) = Slow::with_user(&Fake::default()).await;
    let script = user.clone().header("accept", "application/json");
    let htmx = user.clone().header("hx-request", "true");
    store.set(SILENT);
    for (mut client, told) in [
        (script, "\"title\":\"Not logged out\""),
        (htmx, "still logged in"),
        (user.clone(), "name=\"scope\" value=\"provider\""),
    ] {
        let reply = client.post("/logout", "scope=provider").await;
        assert_eq!((reply.status, reply.header("retry-after")), (503, "5"));
        assert_eq!(client.cookies, user.cookies);
        let page = match reply.header("hx-redirect") {
            "" => reply.text,
            page => user.clone().get(page).await.text,
        };
        assert!(page.contains(told), "{page}");
    }

    store.set(Duration::ZERO);
    sleep(2 * SECOND).await;
    let (mut leaving, mut copy) = (user.clone(), user);
    assert_eq!(leaving.post("/logout", "scope=provider").await.status, 200);
    assert!(leaving.cookies.is_empty());
    assert_eq!((copy.get("/orders").await.status, app.runs()), (302, 0));
}
