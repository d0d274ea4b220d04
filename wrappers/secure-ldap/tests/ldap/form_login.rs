//! What a form login keeps, and what ends it.

use std::sync::{Arc, Mutex};

use secure_ldap::Ldap;
use secure_testkit::{App, Log};
use secure_web::RequestInfo;
use secure_web::wrapper::{
    AuthError, Challenge, Claim, Login, LoginPage, ReturnTo, Wrapper, async_trait,
};

use crate::slapd::Slapd;
use crate::{ANA, ANA_DN, replace};

/// Records the claims that the layer takes from the session.
struct Spy(Ldap, Arc<Mutex<Vec<String>>>);

#[async_trait]
impl Wrapper for Spy {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        self.0.claim(request)
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        self.1.lock().unwrap().extend_from_slice(claim.parts());
        self.0.authenticate(claim).await
    }

    fn challenge(&self, return_to: &ReturnTo) -> Challenge {
        self.0.challenge(return_to)
    }

    fn login_page(&self) -> Option<&dyn LoginPage> {
        self.0.login_page()
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn the_session_holds_no_password_so_a_new_one_does_not_end_the_login() {
    let (slapd, stored) = (Slapd::new(), Arc::default());
    let app = App::behind(Spy(slapd.wrapper().build().unwrap(), Arc::clone(&stored)));
    let mut ana = app.client();
    ana.post("/login", ANA).await;
    slapd.change(&replace(ANA_DN, "userPassword", "other"));
    assert_eq!(ana.get("/orders").await.text, "found");
    assert_eq!(app.client().post("/login", ANA).await.status, 401);
    let stored = stored.lock().unwrap().join(" ");
    assert!(
        stored.contains("ana") && !stored.contains("hush"),
        "{stored}"
    );
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_bar_ends_the_login_under_a_user_filter_of_the_applications_own() {
    for (attribute, value) in [
        ("pwdAccountLockedTime", "000001010000Z"),
        ("pwdEndTime", "20200101000000Z"),
        ("pwdReset", "TRUE"),
    ] {
        let slapd = Slapd::with("overlay ppolicy");
        let wrapper = slapd.wrapper().user_filter("(uid={user})");
        let app = App::behind(wrapper.build().unwrap());
        let mut ana = app.client();
        ana.post("/login", ANA).await;
        assert_eq!(ana.get("/orders").await.status, 200);
        slapd.change(&replace(ANA_DN, attribute, value));
        let reply = ana.get("/orders").await;
        assert_eq!((reply.status, app.runs()), (302, 1), "{attribute}");
    }
}

#[tokio::test]
#[ignore = "needs slapd, ldap-utils and openssl"]
async fn a_failed_login_names_only_an_account_that_exists() {
    let (log, slapd) = (Log::capture(), Slapd::new());
    let app = App::behind(slapd.wrapper().build().unwrap());
    for form in [
        "username=ana&password=hush-wrong",
        "username=hush-misplaced&password=x",
    ] {
        assert_eq!(
            app.client()
                .peer("127.0.8.1")
                .post("/login", form)
                .await
                .status,
            401
        );
    }
    let text = log.text();
    let events = text
        .lines()
        .filter(|line| line.contains("login_failed") && line.contains("127.0.8.1"));
    assert_eq!(
        Vec::from_iter(events.map(|line| line.contains(r#"user="ana""#))),
        [true, false]
    );
    assert!(!text.contains("hush"));
}

#[tokio::test]
async fn a_directory_that_is_not_there_is_audited_as_unreachable() {
    let (log, app) = (
        Log::capture(),
        App::behind(crate::offline().build().unwrap()),
    );
    assert_eq!(
        app.client()
            .peer("127.0.8.2")
            .post("/login", ANA)
            .await
            .status,
        503
    );
    let expected =
        r#"cause="provider_unreachable" method="POST" path="/login" client_ip="127.0.8.2""#;
    assert!(log.text().contains(expected));
}
