//! The wrapper behind the layer.

mod front_servers;
mod oauth2_proxy;

use secure_proxy::{Field, Proxy, ProxyBuilder};
use secure_testkit::{App, Client};
use secure_web::wrapper::{BoxError, StoredUser, UserQuery, UserStore, async_trait};
use secure_web::{SecurityLayer, Settings};
use serde_json::json;

/// `ana` is an editor, and asking about `down` fails.
struct Roles;

#[async_trait]
impl UserStore for Roles {
    async fn lookup(&self, user: &UserQuery<'_>) -> Result<StoredUser, BoxError> {
        match user.user_name() {
            "ana" => Ok(StoredUser::new()
                .with_position("Buyer")
                .with_roles(["EDITOR"])),
            "down" => Err("the database is down".into()),
            _ => Ok(StoredUser::new()),
        }
    }
}

fn app() -> App {
    let settings = Settings::parse("v1.toml", include_str!("settings-v1.toml")).unwrap();
    App::behind(
        ProxyBuilder::from_settings(&settings)
            .unwrap()
            .store(Roles)
            .build()
            .unwrap(),
    )
}

fn proxied(app: &App, user: &str) -> Client {
    app.client().peer("127.0.9.1").header("user", user)
}

#[tokio::test]
async fn headers_and_the_store_fill_the_caller() {
    let client = proxied(&app(), "ana@A")
        .header("groups", "Sales, North: :B")
        .header("full-name", "Ana Muñoz");
    let mut client = client
        .header("nif", "1A")
        .header("subject", r"CN=Mu\C3\B1oz,OU=a,OU=b");
    let me = client.me().await;
    assert_eq!(
        me["authorities"],
        json!(["ROLE_B", "ROLE_EDITOR", "ROLE_Sales, North"])
    );
    let fields = [
        "user_name",
        "full_name",
        "nif",
        "position",
        "is_certificate",
        "subject",
    ]
    .map(|field| me["credentials"][field].clone());
    assert_eq!(
        json!(fields),
        json!(["ana", "Ana Muñoz", "1A", "Buyer", true, { "CN": ["Muñoz"], "OU": ["a", "b"] }])
    );
    assert_eq!(client.post("/logout", "").await.status, 200);
    assert_eq!(
        client.post("/logout", "scope=provider").await.redirect(),
        (303, "/oauth2/sign_out")
    );
}

#[tokio::test]
async fn headers_count_only_from_a_trusted_peer() {
    let app = app();
    let claims = app
        .client()
        .header("user", "ana")
        .header("x-forwarded-for", "127.0.9.1");
    for mut client in [
        claims.peer("127.0.0.1"),
        proxied(&app, " "),
        proxied(&app, "(null)"),
    ] {
        assert_eq!(
            client.get("/orders").await.redirect(),
            (302, "/oauth2/start?rd=%2Forders")
        );
    }
    assert_eq!(app.runs(), 0);
}

#[tokio::test]
async fn doubtful_headers_and_a_store_that_is_down_are_refused() {
    let app = app();
    for (mut client, status) in [
        (proxied(&app, "bob").header("user", "ana"), 400),
        (
            proxied(&app, "bob")
                .header("groups", "A")
                .header("groups", "EDITOR"),
            400,
        ),
        (proxied(&app, "bob").header("groups", b"GESTI\xd3N"), 400),
        (
            proxied(&app, "bob")
                .header("full-name", b"\xf1")
                .header("full-name", "b"),
            400,
        ),
        (
            app.client().peer("127.0.9.1").header("user", b"i\xf1aki"),
            400,
        ),
        (proxied(&app, "bob").header("subject", "/CN"), 400),
        (proxied(&app, &"x".repeat(20_000)), 400),
        (proxied(&app, "down"), 503),
        (app.client().header("user", "ana"), 503),
    ] {
        assert_eq!(
            (client.get("/public/me").await.status, app.runs()),
            (status, 0)
        );
    }
}

#[tokio::test]
async fn only_a_listed_realm_is_removed() {
    let app = app();
    for name in ["ana@A", r"A\ana"] {
        assert_eq!(proxied(&app, name).me().await["user"], "ana");
    }
    for name in [
        "ana@B",
        "ana@a",
        "ana@XA",
        "ana@B@A",
        r"A\B\ana",
        r"AB\ana",
        "@A",
        "ana\u{a0}",
    ] {
        assert_eq!(proxied(&app, name).me().await["user"], name);
    }
}

#[test]
fn it_does_not_start_without_a_real_list_of_proxies() {
    let from_file =
        |text| ProxyBuilder::from_settings(&Settings::parse("s.toml", text).unwrap()).unwrap();
    for (builder, expected) in [
        (
            from_file("trusted_proxies = ['::1']\n[wrapper.proxy]\ntrusted_proxies = []"),
            "needs `trusted_proxies`",
        ),
        (
            from_file("trusted_proxies = ['::/0']\n[wrapper.proxy]"),
            "every address",
        ),
        (Proxy::builder(), "needs `trusted_proxies`"),
        (Proxy::builder().trusted_proxy("0.0.0.0/0"), "every address"),
        (Proxy::builder().trusted_proxy("nginx"), "not an IPv4"),
        (
            Proxy::builder()
                .trusted_proxy("::1")
                .header(Field::User, "a b"),
            "not a header's name",
        ),
    ] {
        assert!(
            builder.build().unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
}

#[tokio::test]
async fn the_front_servers_address_is_never_the_clients() {
    let proxy: Box<dyn secure_web::wrapper::Wrapper> =
        Box::new(Proxy::builder().trusted_proxy("127.0.9.1").build().unwrap());
    let app = App::new(
        SecurityLayer::builder()
            .wrapper(proxy)
            .rule("/inside", "hasIpAddress('127.0.0.0/8')"),
    );
    assert_eq!(
        (
            app.client().peer("127.0.9.1").get("/inside").await.status,
            app.runs()
        ),
        (401, 0)
    );
    assert_eq!(
        app.client().peer("127.0.0.1").get("/inside").await.status,
        200
    );
}

#[tokio::test]
async fn a_login_url_that_needs_a_login_does_not_loop() {
    assert_eq!(
        app()
            .client()
            .peer("127.0.9.1")
            .get("/oauth2/start")
            .await
            .status,
        401
    );
}

#[tokio::test]
async fn a_full_name_may_be_in_latin_1() {
    let mut client = proxied(&app(), "ana").header("full-name", b"Ana Mu\xf1oz");
    assert_eq!(client.me().await["credentials"]["full_name"], "Ana Muñoz");
}

#[tokio::test]
async fn a_login_page_on_another_site_gets_the_whole_way_back() {
    for url in ["https://login.example/start", "//login.example/start"] {
        let proxy = Proxy::builder()
            .trusted_proxy("127.0.9.1")
            .login_url(url)
            .return_parameter("rd");
        let app = App::behind(proxy.build().unwrap());
        let reply = app.client().peer("127.0.9.1").get("/orders").await;
        assert_eq!(
            reply.header("location"),
            format!("{url}?rd=http%3A%2F%2Flocalhost%2Forders")
        );
    }
}

#[tokio::test]
async fn one_list_of_proxies_serves_the_wrapper_and_the_layer() {
    let layer = || {
        SecurityLayer::builder().rule(
            "/inside",
            "isAuthenticated() and hasIpAddress('127.0.5.0/24')",
        )
    };
    let from_file = |own: &str| {
        let text = format!("trusted_proxies = ['127.0.9.1']\n[wrapper.proxy]\n{own}");
        let settings = Settings::parse("s.toml", &text).unwrap();
        let proxy = ProxyBuilder::from_settings(&settings)
            .unwrap()
            .build()
            .unwrap();
        layer().settings(&settings).wrapper(proxy)
    };
    let in_code = || layer().wrapper(Proxy::builder().trusted_proxy("127.0.9.1").build().unwrap());
    for (layer, expected) in [
        (from_file(""), (200, 1)),
        (in_code().trust_front_servers(true), (200, 1)),
        // A front server may pass on the client's own `X-Forwarded-For`.
        (in_code(), (403, 0)),
        (from_file("trusted_proxies = ['127.0.9.2']"), (401, 0)),
    ] {
        let app = App::new(layer);
        let client = app
            .client()
            .header("x-remote-user", "ana")
            .header("x-forwarded-for", "127.0.5.5");
        assert_eq!(
            client.clone().peer("127.0.5.5").get("/inside").await.status,
            401
        );
        assert_eq!(
            (
                client.peer("127.0.9.1").get("/inside").await.status,
                app.runs()
            ),
            expected
        );
    }
}

#[tokio::test]
async fn a_second_wrapper_of_one_kind_needs_a_name_and_shares_no_session() {
    let proxy = |address| Proxy::builder().trusted_proxy(address).build().unwrap();
    let first = || SecurityLayer::builder().wrapper(proxy("127.0.9.1"));
    let error = first()
        .wrapper(proxy("127.0.9.2"))
        .rule("/**", "denyAll")
        .build()
        .unwrap_err();
    assert!(error.to_string().contains("`named_wrapper`"), "{error}");

    let app = App::new(first().named_wrapper("partners", proxy("127.0.9.2")));
    let mut ana = app
        .client()
        .header("x-remote-user", "ana")
        .peer("127.0.9.1");
    ana.get("/note/private").await;
    assert_eq!(ana.get("/note").await.text, "private");
    let mut other = ana.peer("127.0.9.2");
    assert_eq!(other.clone().me().await["user"], "partners:ana");
    let reply = other.get("/note").await;
    assert_eq!((reply.status, &*reply.text), (200, ""));
}
