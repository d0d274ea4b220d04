//! Records that a store gives back with other values than were written.

use secure_testkit::App;
use serde_json::json;

use crate::provider::Provider;
use crate::store::Store;
use crate::{layer, logged_in, orders};

#[tokio::test]
async fn a_login_whose_count_of_refreshes_is_the_largest_number_is_refreshed() {
    let (provider, store) = (Provider::start().await, Store::default());
    let uncached = layer(&provider, "").caching_period(std::time::Duration::ZERO);
    let app = App::new(uncached.session_store(store.clone()));
    let mut client = logged_in(&provider, &app).await;
    store.change(|value| {
        if value.get("round").is_some() {
            (value["round"], value["due"]) = (json!(u64::MAX), json!(0));
        }
    });
    assert_eq!(
        (orders(&app, &mut client).await, provider.refreshes()),
        (200, 1)
    );
}
