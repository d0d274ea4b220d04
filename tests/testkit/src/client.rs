use std::collections::BTreeMap;
use std::net::SocketAddr;

use axum::Router;
use axum::body::Body;
use axum::extract::ConnectInfo;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Request, Version};
use http_body_util::BodyExt;
use secure_web::Protected;
use serde_json::Value;
use tower::ServiceExt;

/// Calls a router directly, with no socket. It keeps cookies and follows no redirects.
#[derive(Clone)]
pub struct Client {
    pub router: Router,
    pub version: Version,
    pub cookies: BTreeMap<String, String>,
    headers: HeaderMap,
    peer: Option<SocketAddr>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Client {
    pub fn new(router: Router) -> Self {
        Self {
            router,
            version: Version::HTTP_11,
            cookies: BTreeMap::new(),
            headers: HeaderMap::new(),
            peer: None,
        }
    }

    pub fn protected(app: Protected) -> Self {
        Self::new(Router::new().fallback_service(app))
    }

    pub fn cookie(mut self, name: &str, value: &str) -> Self {
        self.cookies.insert(name.to_owned(), value.to_owned());
        self
    }

    /// The value of the `Cookie` header that it sends.
    pub fn cookie_header(&self) -> String {
        let pair = |(name, value)| format!("{name}={value}");
        Vec::from_iter(self.cookies.iter().map(pair)).join("; ")
    }

    pub fn header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        let value = HeaderValue::from_bytes(value.as_ref()).unwrap();
        self.headers
            .append(HeaderName::try_from(name).unwrap(), value);
        self
    }

    /// The address that the socket would have reported.
    pub fn peer(mut self, address: &str) -> Self {
        self.peer = Some(SocketAddr::new(address.parse().unwrap(), 40_000));
        self
    }

    pub async fn get(&mut self, uri: &str) -> Reply {
        self.send("GET", uri, "").await
    }

    pub async fn post(&mut self, uri: &str, form: &str) -> Reply {
        self.send("POST", uri, form).await
    }

    /// The caller, as the application sees them on a public path.
    pub async fn me(&mut self) -> Value {
        self.get("/public/me").await.json()
    }

    pub async fn send(&mut self, method: &str, uri: &str, body: &str) -> Reply {
        let request = Request::builder()
            .method(method)
            .uri(uri)
            .version(self.version);
        let mut request = request.body(Body::from(body.to_owned())).unwrap();
        *request.headers_mut() = self.headers.clone();
        request.headers_mut().append(
            "cookie",
            HeaderValue::from_bytes(self.cookie_header().as_bytes()).unwrap(),
        );
        if let Some(peer) = self.peer {
            request.extensions_mut().insert(ConnectInfo(peer));
        }
        let (head, body) = self
            .router
            .clone()
            .oneshot(request)
            .await
            .unwrap()
            .into_parts();
        let reply = Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: String::from_utf8(body.collect().await.unwrap().to_bytes().into()).unwrap(),
        };
        for cookie in reply.all("set-cookie") {
            match cookie
                .split(';')
                .next()
                .and_then(|pair| pair.split_once('='))
                .unwrap()
            {
                (name, "") => self.cookies.remove(name),
                (name, value) => self.cookies.insert(name.to_owned(), value.to_owned()),
            };
        }
        reply
    }
}

impl Reply {
    /// The header's first value, or an empty text.
    pub fn header(&self, name: &str) -> &str {
        self.all(name).first().copied().unwrap_or_default()
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        let values = self.headers.get_all(name).iter();
        values.map(|value| value.to_str().unwrap()).collect()
    }

    /// The status and the `Location`.
    pub fn redirect(&self) -> (u16, &str) {
        (self.status, self.header("location"))
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }
}

/// Repeats `request`, and returns the first status that is none of `passing`.
pub async fn first_but(passing: &[u16], mut request: impl AsyncFnMut() -> u16) -> u16 {
    for _ in 0..300 {
        let status = request().await;
        if !passing.contains(&status) {
            return status;
        }
        tokio::time::sleep(std::time::Duration::from_millis(100)).await;
    }
    panic!("it stays one of {passing:?}");
}
