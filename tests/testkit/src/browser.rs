use std::path::Path;
use std::process::Command;
use std::time::Duration;

use fantoccini::{ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::{Map, Value, json};

use crate::{Server, free_port};

/// Headless Chromium, which resolves no name and so reaches loopback only.
pub struct Browser {
    pub page: fantoccini::Client,
    _driver: Server,
}

impl Browser {
    pub async fn start() -> Self {
        let port = free_port();
        let driver = Server::start(
            Command::new("chromedriver").arg(format!("--port={port}")),
            port,
        );
        let mut args = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
            "--window-size=900,700",
            // A pipe, unlike a port, closes the browser along with its driver when a test fails.
            "--remote-debugging-pipe",
        ];
        if crate::folder::is_root() {
            args.push("--no-sandbox");
        }
        let capabilities =
            Map::from_iter([("goog:chromeOptions".to_owned(), json!({ "args": args }))]);
        let mut builder = ClientBuilder::new(HttpConnector::new());
        let page = builder
            .capabilities(capabilities)
            .connect(&format!("http://127.0.0.1:{port}"))
            .await;
        Self {
            page: page.unwrap(),
            _driver: driver,
        }
    }

    pub async fn open(&self, url: &str) {
        self.page.goto(url).await.unwrap();
    }

    pub async fn click(&self, selector: &str) {
        let element = self.page.wait().for_element(Locator::Css(selector)).await;
        element.unwrap().click().await.unwrap();
    }

    /// Clicks a form's button, and waits for the next page. One that is opened sooner may lose to it.
    pub async fn submit(&self, selector: &str) {
        self.eval("document.body.id = 'sent'").await;
        self.click(selector).await;
        let next = self
            .page
            .wait()
            .for_element(Locator::Css("body:not(#sent)"));
        next.await.unwrap();
    }

    /// Sends keys to whatever has the focus.
    pub async fn press(&self, keys: &str) {
        self.page
            .active_element()
            .await
            .unwrap()
            .send_keys(keys)
            .await
            .unwrap();
    }

    pub async fn eval(&self, expression: &str) -> Value {
        self.page
            .execute(&format!("return {expression}"), Vec::new())
            .await
            .unwrap_or_default()
    }

    /// Waits until the page shows `text`, and returns all that it shows.
    pub async fn expect(&self, text: &str) -> String {
        let mut shown = String::new();
        for _ in 0..200 {
            shown = self
                .eval("document.body.innerText")
                .await
                .as_str()
                .unwrap_or_default()
                .to_owned();
            if shown.contains(text) {
                return shown;
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        panic!("{text:?} is not on the page:\n{shown}");
    }

    /// Saves `name.png` in the folder `SCREENSHOTS`, if that variable is set.
    pub async fn screenshot(&self, name: &str) {
        if let Some(folder) = std::env::var_os("SCREENSHOTS") {
            let path = Path::new(&folder).join(name).with_extension("png");
            std::fs::write(path, self.page.screenshot().await.unwrap()).unwrap();
        }
    }
}
