//! An application behind a layer, called with no socket.

use std::net::SocketAddr;
use std::sync::LazyLock;

use axum::Router;
use axum::body::Body;
use axum::extract::ConnectInfo;
use axum::http::{Request, Response};
use secure_web::{Caller, Protected, SecurityLayerBuilder};
use tokio::runtime::{Builder, Runtime};
use tower::ServiceExt;

/// One runtime serves every input, and so do the servers that it has started.
pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<Runtime> =
        LazyLock::new(|| Builder::new_current_thread().enable_all().build().unwrap());
    RUNTIME.block_on(work)
}

pub struct Site(Protected);

pub struct Reply(Response<()>);

/// The handler leaves this in its response.
#[derive(Clone)]
struct RanFor(String);

impl Site {
    /// The application answers any path.
    pub fn behind(layer: SecurityLayerBuilder) -> Self {
        let handler = async |caller: Caller| {
            axum::Extension(RanFor(caller.authentication().name().to_owned()))
        };
        let router = Router::new().fallback(handler);
        Self(layer.build().unwrap().protect(router))
    }

    /// Sends a method and a URL, a header on each further line, and a body after an empty one. It
    /// comes from `192.0.2.1`. `None` if no server would pass it on.
    pub fn send(&self, text: &[u8]) -> Option<Reply> {
        let end = text.windows(2).position(|pair| pair == b"\n\n");
        let (head, body) = end.map_or((text, &[][..]), |end| (&text[..end], &text[end + 2..]));
        let mut lines = head.split(|byte| *byte == b'\n').map(|line| {
            let gap = line.iter().position(|byte| *byte == b' ')?;
            Some((&line[..gap], &line[gap + 1..]))
        });
        let (method, url) = lines.next()??;
        let peer = ConnectInfo(SocketAddr::from(([192, 0, 2, 1], 40_000)));
        let mut request = Request::builder().method(method).uri(url).extension(peer);
        for (name, value) in lines.flatten() {
            request = request.header(name.strip_suffix(b":")?, value);
        }
        let request = request.body(Body::from(body.to_vec())).ok()?;
        let Ok(response) = block_on(self.0.clone().oneshot(request));
        Some(Reply(response.map(drop)))
    }

    pub fn get(&self, url: &str, cookies: &str) -> Option<Reply> {
        self.send(format!("GET {url}\ncookie: {cookies}").as_bytes())
    }
}

impl Reply {
    /// The caller's name, if the application has run.
    pub fn ran_for(&self) -> Option<&str> {
        self.0.extensions().get().map(|RanFor(name)| name.as_str())
    }

    /// What a browser would send back.
    pub fn cookies(&self) -> String {
        let all = self.0.headers().get_all("set-cookie").iter();
        let pairs = all.filter_map(|cookie| cookie.to_str().ok()?.split(';').next());
        Vec::from_iter(pairs).join("; ")
    }

    /// Whether it sends the browser to what may be another site.
    pub fn leads_away(&self) -> bool {
        let targets = ["location", "hx-redirect"].map(|name| self.0.headers().get(name));
        targets.into_iter().flatten().any(|url| {
            // A browser drops a tab, and reads a backslash as a slash.
            matches!(url.as_bytes(), [b'/', b'/' | b'\\' | b'\t', ..])
                || !url.as_bytes().starts_with(b"/")
        })
    }
}
