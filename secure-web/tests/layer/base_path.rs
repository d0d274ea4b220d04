use axum::Router;
use secure_testkit::{Client, Log, Runs};
use secure_web::{SecurityLayerBuilder, Settings};

use crate::fake::builder;
use crate::urls::rule;

fn shop() -> SecurityLayerBuilder {
    builder()
        .base_path("/shop/")
        .rule("/admin/**", "hasRole('ADMIN')")
        .rule("/**", "permitAll")
}

/// The application under `/shop`, in each way of putting it there.
fn mounted(layer: SecurityLayerBuilder, runs: &Runs) -> [Client; 3] {
    let (security, inner) = (
        layer.build().unwrap(),
        Router::new().fallback_service(runs.route()),
    );
    let outer = Router::new().nest("/shop", inner.clone());
    [
        Client::protected(security.protect(outer.fallback_service(runs.route()))),
        Client::new(Router::new().nest_service("/shop", security.protect(inner.clone()))),
        Client::new(Router::new().nest("/shop", inner.layer(security))),
    ]
}

#[tokio::test]
async fn rules_and_pages_are_relative_to_the_base_path() {
    let runs = Runs::default();
    for mut client in mounted(shop(), &runs) {
        let before = runs.count();
        let login = "/shop/login?return_to=%2Fshop%2Fadmin%2Fa";
        assert_eq!(client.get("/shop/admin/a").await.redirect(), (302, login));
        let reply = client.post(login, "name=reader").await;
        assert_eq!(reply.redirect(), (303, "/shop/admin/a"));
        assert!(reply.header("set-cookie").ends_with("Path=/shop"));

        let page = client.get("/shop/admin/a").await;
        assert_eq!((page.status, runs.count()), (403, before));
        assert!(
            page.text.contains("href=\"/shop/logout\"") && page.text.contains("href=\"/shop\"")
        );
        assert_eq!(client.get("/shop/accessDenied").await.status, 403);
        assert_eq!(client.get("/shop").await.text, "ran");

        client.post("/shop/logout", "").await;
        assert!(client.cookies.is_empty());
        assert_eq!(
            client.post("/shop/login", "name=admin").await.redirect(),
            (303, "/shop")
        );
        assert_eq!(client.get("/shop/admin/a").await.text, "ran");
    }
}

#[tokio::test]
async fn a_path_outside_the_base_path_is_refused() {
    let runs = Runs::default();
    let [client, ..] = mounted(shop(), &runs);
    let mut admin = client.cookie("who", "admin");
    for path in ["/", "/admin/a", "/shopping", "/%73hop/a", "/login"] {
        assert_eq!(
            (admin.get(path).await.status, runs.count()),
            (403, 0),
            "{path}"
        );
    }
    assert_eq!(
        (admin.get("/shop/../a").await.status, runs.count()),
        (400, 0)
    );
}

#[tokio::test]
async fn a_configured_link_is_put_under_the_base_path_once() {
    for (link, expected) in [
        ("/sorry", "/shop/sorry"),
        ("/shop/sorry", "/shop/sorry"),
        ("/?denied", "/shop?denied"),
        ("https://help.example/", "https://help.example/"),
    ] {
        let layer = shop()
            .access_denied_url(link)
            .exclude(link, |who, _| who.name() == "out");
        let [client, ..] = mounted(layer, &Runs::default());
        for user in ["reader", "out"] {
            let reply = client.clone().cookie("who", user).get("/shop/admin").await;
            assert_eq!(reply.redirect(), (302, expected));
        }
    }
}

#[test]
fn a_base_path_that_is_written_twice_or_is_no_path_is_reported() {
    let twice = rule(&[], "/shop/admin/**", "denyAll");
    let base = || builder().strict(true).base_path("/shop");
    for (layer, expected) in [
        (base().url_rule(twice.clone()), "warning[base-path-twice]"),
        (
            shop().logout_path("/shop/logout"),
            "would be under /shop/shop",
        ),
        (shop().base_path("shop"), "not a base path"),
        (shop().base_path("/shop/**"), "not a base path"),
    ] {
        let error = layer.build().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let meant = twice.acknowledge("base-path-twice", "the shop has a shop");
    base().url_rule(meant).build().unwrap();
}

#[tokio::test]
async fn a_rule_that_misses_under_a_nested_router_is_logged_once() {
    for (layer, warnings) in [(shop(), 0), (shop().base_path("/"), 1)] {
        let log = Log::capture();
        let [_, mut client, _] = mounted(layer, &Runs::default());
        for path in ["/shop/a", "/shop/admin/a", "/shop/admin/b"] {
            client.get(path).await;
        }
        assert_eq!(
            log.text().matches("`ant /admin/**` did not apply").count(),
            warnings
        );
    }
}

#[tokio::test]
async fn a_file_can_set_the_base_path_ignore_paths_and_require_a_login() {
    let text = "base_path = '/shop'\nignore = ['/static/**']\nrequire_login = true";
    let layer = builder().settings(&Settings::parse("security.toml", text).unwrap());
    let runs = Runs::default();
    let [mut client, ..] = mounted(layer.rule("/**", "permitAll"), &runs);
    assert_eq!((client.get("/shop/a").await.status, runs.count()), (302, 0));
    assert_eq!(client.get("/shop/static/a.css").await.text, "ran");
}

#[tokio::test]
async fn a_cookie_that_browsers_tie_to_the_host_keeps_the_whole_site_as_its_path() {
    let [mut client, ..] = mounted(shop().session_cookie("__Host-id"), &Runs::default());
    let reply = client.post("/shop/login", "name=reader").await;
    assert!(reply.header("set-cookie").ends_with("Path=/"));
}

#[test]
fn protect_logs_a_rule_that_lacks_the_prefix_of_its_routes() {
    let (log, runs) = (Log::capture(), Runs::default());
    for (folder, base, is_also_at_root, warnings) in [
        ("one", "/", false, 1),
        ("two", "/api/v1", false, 0),
        ("three", "/", true, 0),
    ] {
        let inner = Router::new().route(&format!("/{folder}/{{id}}"), runs.route());
        let outer = if is_also_at_root {
            inner.clone()
        } else {
            Router::new()
        };
        let layer = builder()
            .base_path(base)
            .rule(&format!("/{folder}/**"), "denyAll");
        let _app = layer
            .rule("/**", "permitAll")
            .build()
            .unwrap()
            .protect(outer.nest("/api/v1", inner));
        let text = format!(
            "does not guard \"/api/v1/{folder}/{{id}}\"; if it was meant to, put `/api/v1`"
        );
        assert_eq!(log.text().matches(&text).count(), warnings, "{folder}");
    }
}
