//! Chromium, npm's oidc-provider, and two instances that share Redis.

use std::process::Command;
use std::time::Duration;

use axum::routing::get;
use futures_util::future::join_all;
use secure_oidc::Oidc;
use secure_runtime::{AccessDenied, secured};
use secure_testkit::{App, Browser, Redis, Server, free_port, listen};
use secure_web::SecurityLayer;
use serde_json::Value;
use tokio::time::sleep;

#[secured(access = "hasFactor('otp')")]
async fn pay() -> Result<&'static str, AccessDenied> {
    Ok("paid")
}

struct World {
    browser: Browser,
    issuer: String,
    /// A browser sends its cookies to both, since they differ only in their ports.
    sites: Vec<String>,
    apps: Vec<App>,
    _servers: (Server, Redis),
}

impl World {
    async fn start() -> Self {
        let (redis, port) = (Redis::start(), free_port());
        let (issuer, mut sites, mut apps) =
            (format!("http://localhost:{port}"), Vec::new(), Vec::new());
        for _ in 0..2 {
            let oidc = Oidc::builder()
                .issuer(&issuer)
                .client_id("shop")
                .client_secret("test");
            let oidc = oidc
                .role_claims(["groups"])
                .user_info(true)
                .factor_acr("otp", "mfa");
            let layer = SecurityLayer::builder()
                .wrapper(oidc.build().unwrap())
                .session_store(redis.store().await)
                .caching_period(Duration::from_secs(600))
                .logout_redirect_url("/public/bye")
                .rule("/strong", "hasAcr('mfa')")
                .rule("/recent", "loggedInWithin('3s')")
                .rule("/public/**", "permitAll")
                .rule("/**", "isAuthenticated()");
            let (layer, (listener, address)) = (layer.build().unwrap(), listen().await);
            let app = App::with_layer(layer.clone());
            let router = app.router.clone().route("/pay", get(pay).layer(layer));
            tokio::spawn(axum::serve(listener, router).into_future());
            sites.push(format!("http://{address}"));
            apps.push(app);
        }
        let mut node = Command::new("node");
        node.args(["../secure-jwt/tests/issuer/browsers.js", &port.to_string()])
            .args(&sites);
        let _servers = (Server::start(&mut node, port), redis);
        Self {
            browser: Browser::start().await,
            issuer,
            sites,
            apps,
            _servers,
        }
    }

    async fn open(&self, site: usize, path: &str, shown: &str) {
        self.browser
            .open(&format!("{}{path}", self.sites[site]))
            .await;
        self.browser.expect(shown).await;
    }

    async fn click(&self, selector: &str, shown: &str) {
        self.browser.click(selector).await;
        self.browser.expect(shown).await;
    }

    async fn log_in(&self) {
        self.open(0, "/orders", "Log in at the provider").await;
        self.click("#reader", "found").await;
    }

    /// What the provider has counted.
    async fn control(&self, query: &str) -> Value {
        let client = reqwest::Client::builder().no_proxy().build().unwrap();
        let reply = client
            .get(format!("{}/control?{query}", self.issuer))
            .send()
            .await;
        serde_json::from_str(&reply.unwrap().text().await.unwrap()).unwrap()
    }
}

#[tokio::test]
#[ignore = "needs chromium, chromedriver, redis-server, node, and `npm install` in secure-jwt's tests/issuer"]
async fn a_login_is_refreshed_once_for_both_instances_and_gets_the_new_roles() {
    let world = World::start().await;
    world.open(1, "/orders", "Log in at the provider").await;
    world.click("#cancel", "was cancelled").await;
    world.browser.screenshot("login-failed").await;
    world.control("access_seconds=3").await;
    world
        .click("a[href^='/oidc/login']", "Log in at the provider")
        .await;
    world.click("#reader", "found").await;

    let cookie = world
        .browser
        .page
        .get_named_cookie("secure_session")
        .await
        .unwrap();
    world.browser.page.clone().close().await.unwrap();
    let runs = || world.apps.iter().map(App::runs).sum::<usize>();
    let before = runs();
    let remove = async |app: &App| {
        let mut client = app.client().cookie("secure_session", cookie.value());
        client.send("DELETE", "/orders", "").await.status
    };
    for (groups, status) in [("EDITOR", 200), ("READER", 403)] {
        let before = world.control(&format!("groups={groups}")).await["refreshes"]
            .as_u64()
            .unwrap();
        sleep(Duration::from_secs(3)).await;
        assert_eq!(
            join_all(world.apps.iter().cycle().take(12).map(remove)).await,
            [status; 12]
        );
        assert_eq!(world.control("").await["refreshes"], before + 1);
    }
    assert_eq!(runs() - before, 12);
}

#[tokio::test]
#[ignore = "needs chromium, chromedriver, redis-server, node, and `npm install` in secure-jwt's tests/issuer"]
async fn a_function_and_a_url_rule_send_the_user_to_step_up_and_back() {
    let world = World::start().await;
    world.log_in().await;
    world.open(1, "/pay", "Log in with a second factor").await;
    world.click("#reader", "paid").await;
    world.open(0, "/strong", "Rut Reader").await;

    sleep(Duration::from_millis(4_100)).await;
    world.open(0, "/recent", "Log in at the provider").await;
    world.click("#reader", "Rut Reader").await;
    assert_eq!(world.browser.eval("location.pathname").await, "/recent");
    world
        .open(1, "/strong", "Log in with a second factor")
        .await;
    world.click("#reader", "Rut Reader").await;
    world.browser.page.close().await.unwrap();
}

#[tokio::test]
#[ignore = "needs chromium, chromedriver, redis-server, node, and `npm install` in secure-jwt's tests/issuer"]
async fn a_logout_that_begins_here_or_at_the_provider_holds_on_both_instances() {
    let world = World::start().await;
    world.log_in().await;
    world.open(1, "/orders", "found").await;
    world
        .browser
        .open(&format!("{}/session/end", world.issuer))
        .await;
    world
        .click("button[value=yes]", "You have left the provider")
        .await;
    assert_eq!(
        world.control("").await,
        serde_json::json!({ "logouts": 1, "refreshes": 0 })
    );
    world.open(1, "/orders", "Log in at the provider").await;

    world.log_in().await;
    world.open(1, "/logout", "all applications").await;
    world
        .click("button[value=provider]", "Leave the provider?")
        .await;
    world.click("button[value=yes]", "anonymousUser").await;
    assert_eq!(world.browser.eval("location.pathname").await, "/public/bye");
    world.open(0, "/orders", "Log in at the provider").await;
    world.browser.page.close().await.unwrap();
}
