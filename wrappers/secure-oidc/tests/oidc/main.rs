//! The wrapper behind the layer, against a provider that the tests control.

mod back_channel;
mod bindings;
mod damaged;
mod failures;
mod formats;
mod hosted;
mod lemonldap;
mod login;
mod logout;
mod outages;
mod provider;
mod real_provider;
mod refresh;
mod scopes;
mod settings;
mod step_up;
mod store;

use std::collections::HashMap;

use oauth2::url::Url;
use secure_testkit::{App, Client, Reply};
use secure_web::{SecurityLayer, SecurityLayerBuilder};

use provider::Provider;

fn query(url: &str) -> HashMap<String, String> {
    let url = Url::parse("http://localhost").unwrap().join(url).unwrap();
    url.query_pairs().into_owned().collect()
}

/// Opens `page`, and follows the redirects to the provider's URL.
async fn leave(client: &mut Client, page: &str) -> String {
    let login = client.get(page).await;
    let reply = client.get(login.header("location")).await;
    assert_eq!(reply.status, 302, "{login:?} {reply:?}");
    reply.header("location").to_owned()
}

/// The answer to the callback of a login that starts at `page`.
async fn log_in(provider: &Provider, client: &mut Client, page: &str) -> Reply {
    let callback = provider.authorize(&leave(client, page).await);
    client.get(&callback).await
}

async fn logged_in(provider: &Provider, app: &App) -> Client {
    let mut client = app.client();
    let reply = log_in(provider, &mut client, "/me").await;
    assert_eq!(reply.redirect(), (302, "/me"), "{}", reply.text);
    client
}

/// The status of a guarded call, which must have run only if that is 200.
async fn orders(app: &App, client: &mut Client) -> u16 {
    let before = app.runs();
    let status = client.get("/orders").await.status;
    assert_eq!(app.runs() - before, usize::from(status == 200));
    status
}

/// With a cache, which must hide no change.
fn layer(provider: &Provider, settings: &str) -> SecurityLayerBuilder {
    SecurityLayer::builder()
        .strict(true)
        .caching_period(std::time::Duration::from_secs(60))
        .wrapper(provider.wrapper(settings).build().unwrap())
}

async fn start(settings: &str) -> (Provider, App) {
    let provider = Provider::start().await;
    let app = App::new(layer(&provider, settings));
    (provider, app)
}
