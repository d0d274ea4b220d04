//! A session store's records may be damaged in any way. The caller is then the grant's user, or nobody.

#![no_main]

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use secure_fuzz::{Provider, Site, parts};
use secure_oidc::Oidc;
use secure_web::SecurityLayer;
use secure_web::wrapper::async_trait;
use serde_json::Value;
use tower_sessions_core::session::{Id, Record};
use tower_sessions_core::session_store::{Result, SessionStore};

type Records = HashMap<Id, Record>;

#[derive(Clone, Debug, Default)]
struct Store(Arc<Mutex<Records>>);

#[async_trait]
impl SessionStore for Store {
    async fn create(&self, record: &mut Record) -> Result<()> {
        self.save(record).await
    }

    async fn save(&self, record: &Record) -> Result<()> {
        self.0.lock().unwrap().insert(record.id, record.clone());
        Ok(())
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        Ok(self.0.lock().unwrap().get(id).cloned())
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        self.0.lock().unwrap().remove(id);
        Ok(())
    }
}

static PROVIDER: LazyLock<Provider> = LazyLock::new(Provider::start);
static OIDC: LazyLock<Oidc> = LazyLock::new(|| PROVIDER.wrapper());

/// The browser's cookies and the store's records, after a real login.
static LOGIN: LazyLock<(String, Records)> = LazyLock::new(|| {
    let (store, login) = (Store::default(), include_str!("../seeds/oidc_callback/1"));
    let reply = PROVIDER.call_back(&site(store.clone()), parts(login));
    // A refresh needs no nonce.
    let [_, _, tokens, claims] = parts(login);
    PROVIDER.answer(tokens, &claims.replace("$NONCE", ""));
    let cookies = reply.unwrap().cookies();
    let next = site(store.clone()).get("/", &cookies).unwrap();
    assert_eq!(next.ran_for(), Some("ana"));
    (cookies, store.0.lock().unwrap().clone())
});

fn site(store: Store) -> Site {
    let layer = SecurityLayer::builder().wrapper(OIDC.clone());
    Site::behind(layer.session_store(store).rule("/**", "isAuthenticated()"))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [grant, login] = parts(text).map(|part| serde_json::from_str::<Value>(part).ok());
    let Some(grant) = grant else {
        return;
    };
    let (cookies, mut records) = LOGIN.clone();
    for (key, value) in records.values_mut().flat_map(|record| &mut record.data) {
        match &login {
            Some(login) if key == "secure.login" => value.clone_from(login),
            _ if value.get("claims").is_some() => value.clone_from(&grant),
            _ => {}
        }
    }
    let site = site(Store(Arc::new(Mutex::new(records))));
    if let Some(name) = site.get("/", &cookies).unwrap().ran_for() {
        // A refresh brings the provider's own user.
        assert!(
            name == "ana"
                || grant
                    .to_string()
                    .contains(Value::from(name).to_string().trim_matches('"'))
        );
    }
    site.send(format!("POST /logout\ncookie: {cookies}").as_bytes());
});
