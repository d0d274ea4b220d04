//! The applications that the layer is measured in and against.

use std::process::Command;
use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::middleware::{Next, from_fn};
use axum::routing::get;
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp};
use secure_jwt::Jwt;
use secure_proxy::{Field, Proxy};
use secure_runtime::{AccessDenied, Authentication, secured};
use secure_testkit::{TempDir, run};
use secure_web::wrapper::{AuthError, Challenge, Claim, Login, ReturnTo, Wrapper, async_trait};
use secure_web::{RequestInfo, SecurityLayer, SecurityLayerBuilder};
use serde_json::{Value, json};

use crate::actix::Actix;
use crate::peer;
use crate::target::{App, PATH, Target};

/// Takes any value of the cookie `user` for an editor of that name.
pub struct Anyone;

#[async_trait]
impl Wrapper for Anyone {
    fn name(&self) -> &str {
        "anyone"
    }

    fn claim(&self, request: &RequestInfo<'_>) -> Result<Option<Claim>, AuthError> {
        Ok(request.cookie("user").map(|name| Claim::browser([name])))
    }

    async fn authenticate(&self, claim: &Claim) -> Result<Login, AuthError> {
        Ok(Login::new(
            Authentication::builder(claim.part(0))
                .roles(["EDITOR"])
                .build(),
        ))
    }

    fn challenge(&self, _: &ReturnTo) -> Challenge {
        Challenge::none()
    }
}

#[secured(access = "hasAnyRole('READER', 'EDITOR')")]
pub async fn orders() -> Result<&'static str, AccessDenied> {
    Ok("orders")
}

/// Rules of one `shape`, in which `#` is a number. The one that matches is the last.
pub fn builder(
    wrapper: impl Wrapper,
    shape: &str,
    rules: usize,
    period: u64,
) -> SecurityLayerBuilder {
    let layer = SecurityLayer::builder()
        .wrapper(wrapper)
        .caching_period(Duration::from_secs(period));
    let numbers = (0..rules).filter(|n| *n != 49).chain([49]);
    numbers.fold(layer, |layer, n| {
        layer.rule(
            &shape.replace('#', &n.to_string()),
            "hasAnyRole('READER', 'EDITOR')",
        )
    })
}

fn layer(wrapper: impl Wrapper, shape: &str, rules: usize, period: u64) -> SecurityLayer {
    builder(wrapper, shape, rules, period).build().unwrap()
}

pub fn protected(layer: &SecurityLayer) -> App {
    App::Protected(layer.protect(Router::new().route(PATH, get(orders))))
}

pub fn guarded(wrapper: impl Wrapper, period: u64) -> App {
    protected(&layer(wrapper, "/area#/**", 50, period))
}

/// A wrapper for RS256 tokens, and an `Authorization` value that it takes.
pub fn tokens() -> (Jwt, String) {
    let (jwt, sign) = signer();
    (jwt, sign("ana", json!(["EDITOR"])))
}

/// That wrapper, and what makes such a value for a user and their roles.
pub fn signer() -> (Jwt, impl Fn(&str, Value) -> String) {
    let folder = TempDir::new();
    let key = folder.file("key.pem");
    run(Command::new("openssl").args(["genrsa", "-out", &key, "2048"]));
    let public = run(Command::new("openssl").args(["pkey", "-pubout", "-in", &key]));
    let jwt = Jwt::builder()
        .issuer("i")
        .audiences(["a"])
        .role_claims(["roles"]);
    let key = EncodingKey::from_rsa_pem(&std::fs::read(key).unwrap()).unwrap();
    let sign = move |user: &str, roles| {
        let claims = json!({ "iss": "i", "aud": "a", "sub": user, "exp": get_current_timestamp() + 3600, "roles": roles });
        let token = jsonwebtoken::encode(&Header::new(Algorithm::RS256), &claims, &key);
        format!("Bearer {}", token.unwrap())
    };
    (jwt.public_key_pem(public).build().unwrap(), sign)
}

/// A wrapper for a front server, and a header that it takes.
pub fn front_server() -> (Proxy, (&'static str, &'static str)) {
    let proxy = Proxy::builder().trusted_proxy("127.0.0.1");
    let proxy = proxy
        .header(Field::Groups, "X-Remote-User")
        .build()
        .unwrap();
    (proxy, ("X-Remote-User", "EDITOR"))
}

pub const BARE: &str = "bare axum";
pub const FIFTY: &str = "50 URL rules";
pub const FIVE_HUNDRED: &str = "500 URL rules";
pub const PEERS: &str = "axum-login with protect-axum";

/// The rows of the main table.
pub async fn targets() -> Vec<Target> {
    let cached = |name, app| Target::new(name, app, [("user".into(), "ana".into())], None);
    let rules = |shape, count| layer(Anyone, shape, count, 600);
    let fifty = cached(FIFTY, guarded(Anyone, 600)).await;
    let bare = Router::new().route(PATH, get(|| async { "orders" }));
    let idle = from_fn(|request: Request, next: Next| next.run(request));
    let inside = Router::new()
        .route(PATH, get(orders))
        .layer(rules("/area#/**", 50));
    let ((jwt, bearer), (proxy, header)) = (tokens(), front_server());
    let bearer = Some(("Authorization", &*bearer));
    let peers = App::Router(peer::router());
    let mut logged_in = peers.client();
    logged_in.get("/login").await;
    vec![
        fifty.beside(BARE, App::Router(bare.clone())),
        fifty.beside(
            "bare axum, with no peer address",
            App::Nameless(bare.clone()),
        ),
        fifty.beside(
            "a middleware that does nothing",
            App::Router(bare.layer(idle)),
        ),
        fifty,
        cached(FIVE_HUNDRED, protected(&rules("/area#/**", 500))).await,
        cached(
            "500 rules like /**/area1/*s",
            protected(&rules("/**/area#/*s", 500)),
        )
        .await,
        cached("50 rules, with Router::layer", App::Router(inside)).await,
        Target::new(
            "a bearer token, cached",
            guarded(jwt.clone(), 600),
            [],
            bearer,
        )
        .await,
        Target::new("a bearer token, no cache", guarded(jwt, 0), [], bearer).await,
        Target::new(
            "a front server, no cache",
            guarded(proxy, 0),
            [],
            Some(header),
        )
        .await,
        Target::new(PEERS, peers, logged_in.cookies, None).await,
    ]
}

pub const BARE_ACTIX: &str = "bare actix-web";
pub const ACTIX: &str = "actix-web, 50 URL rules";

/// The rows for actix-web.
pub async fn actix_targets() -> Vec<Target> {
    let mut targets = Vec::new();
    for (name, shape) in [
        (ACTIX, "/area#/**"),
        ("actix-web, 50 rules like /area1/*", "/area#/*"),
    ] {
        let layer = layer(Anyone, shape, 50, 600);
        let login = Target::new(
            name,
            protected(&layer),
            [("user".into(), "ana".into())],
            None,
        );
        targets.push(login.await.beside(name, App::Actix(Actix::Secured(layer))));
    }
    targets.insert(0, targets[0].beside(BARE_ACTIX, App::Actix(Actix::Bare)));
    targets.push(targets[0].beside("actix-web-grants", App::Actix(Actix::Grants)));
    targets
}

/// Prints how long it takes to read rules and build the layer.
pub fn start_up() {
    for shape in ["/area#/**", "/**/r#/*.do", "/api/*/r#/*/items/**"] {
        let times = [50, 500, 5_000, 20_000].map(|rules| {
            let start = std::time::Instant::now();
            let _layer = layer(Anyone, shape, rules, 0);
            format!("{rules}: {:.1?}", start.elapsed())
        });
        println!("{shape:<24}{}", times.join("   "));
    }
}
