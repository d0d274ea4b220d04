//! Real SQL session stores, whose `save` inserts.

use std::sync::Arc;

use secure_testkit::{App, Database, TempDir};
use secure_web::wrapper::async_trait;
use tokio::sync::Notify;
use tower_sessions_core::SessionStore;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::Result;
use tower_sessions_sqlx_store::{PostgresStore, SqliteStore};

use crate::fake::builder;
use crate::sessions::COOKIE;

/// Stops before and after it saves, until the test lets it go on.
#[derive(Clone, Debug)]
struct Stepped<S> {
    store: S,
    stopped: Arc<Notify>,
    go: Arc<Notify>,
}

impl<S> Stepped<S> {
    async fn stop(&self) {
        self.stopped.notify_one();
        self.go.notified().await;
    }
}

#[async_trait]
impl<S: SessionStore> SessionStore for Stepped<S> {
    async fn create(&self, record: &mut Record) -> Result<()> {
        self.store.create(record).await
    }

    async fn save(&self, record: &Record) -> Result<()> {
        self.stop().await;
        self.store.save(record).await?;
        self.stop().await;
        Ok(())
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        self.store.load(id).await
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        self.store.delete(id).await
    }
}

async fn a_late_save_does_not_undo_a_logout(store: impl SessionStore + Clone) {
    for hangs_up in [false, true] {
        let slow = Stepped {
            store: store.clone(),
            stopped: Arc::default(),
            go: Arc::default(),
        };
        let app = App::new(builder().session_store(store.clone()));
        let mut user = app.client();
        user.post("/login", "name=reader").await;
        let (mut thief, id) = (user.clone(), user.cookies[COOKIE].parse().unwrap());

        let mut tab = user.clone();
        tab.router = App::new(builder().session_store(slow.clone())).router;
        let request = tokio::spawn(async move { tab.get("/note/late").await });
        slow.stopped.notified().await;
        user.post("/logout", "").await;
        slow.go.notify_one();
        slow.stopped.notified().await;
        assert!(store.load(&id).await.unwrap().is_some());
        if hangs_up {
            request.abort();
        } else {
            slow.go.notify_one();
            request.await.unwrap();
            assert!(store.load(&id).await.unwrap().is_none());
        }
        assert_eq!((thief.get("/orders").await.status, app.runs()), (302, 0));
    }
}

async fn serves_instances(store: impl SessionStore + Clone) {
    a_late_save_does_not_undo_a_logout(store.clone()).await;
    let pair = [(); 2].map(|()| App::new(builder().session_store(store.clone())));
    crate::parallel::first_requests_keep_the_cart(pair).await;
    crate::logout::instances_share_logins_and_logouts(store).await;
}

#[tokio::test]
async fn a_logout_holds_in_sqlite_even_where_an_expired_note_is_still_in_the_table() {
    let folder = TempDir::new();
    let url = format!("sqlite://{}?mode=rwc", folder.file("sessions.db"));
    let pool = sqlx::SqlitePool::connect(&url).await.unwrap();
    let store = SqliteStore::new(pool.clone());
    store.migrate().await.unwrap();
    serves_instances(store.clone()).await;

    let expire = sqlx::query("UPDATE tower_sessions SET expiry_date = '2000-01-01T00:00:00Z'");
    expire.execute(&pool).await.unwrap();
    crate::logout::instances_share_logins_and_logouts(store).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_logout_holds_in_postgres() {
    let database = Database::postgres();
    let _server = database.start();
    let store = PostgresStore::new(sqlx::PgPool::connect(&database.url()).await.unwrap());
    store.migrate().await.unwrap();
    serves_instances(store).await;
}
