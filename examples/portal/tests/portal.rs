//! The portal, by HTTP and in a browser.

use secure_mock::MockBuilder;
use secure_runtime::{Authentication, Credentials};
use secure_testkit::{Browser, Client, Log, serve};

const HOSTILE: &str = "<img src=x onerror=\"document.title='hacked'\">";

fn app() -> axum::Router {
    let hostile = Authentication::builder("<b>")
        .roles(["X21A-IN-0001"])
        .credentials(Credentials::new().with_full_name(HOSTILE));
    let mock = MockBuilder::from_settings(&example_portal::settings().unwrap()).unwrap();
    let app = example_portal::app(
        mock.user(hostile.build())
            .allow_in_release(true)
            .build()
            .unwrap(),
    );
    axum::Router::new().fallback_service(app.unwrap())
}

#[tokio::test]
async fn each_user_reaches_only_what_their_role_allows() {
    let app = app();
    // Order 1 is still there for the editor, so no earlier `DELETE` ran.
    for (user, expected) in [
        ("nobody", [302, 302, 302, 303]),
        ("citizen", [200, 403, 403, 403]),
        ("reader", [200, 200, 403, 403]),
        ("editor", [200, 200, 200, 204]),
        ("editor", [200, 200, 200, 404]),
    ] {
        let mut client = Client::new(app.clone()).cookie("udaMockUserName", user);
        let statuses = [
            client.get("/").await.status,
            client.get("/orders").await.status,
            client.get("/experimental/table").await.status,
            client.send("DELETE", "/orders/1", "").await.status,
        ];
        assert_eq!(statuses, expected, "{user}");
    }
}

#[tokio::test]
async fn the_event_of_a_refused_request_has_the_user_the_row_and_the_term() {
    let log = Log::capture();
    let mut client = Client::new(app()).cookie("udaMockUserName", "reader");
    let reply = client.send("DELETE", "/orders/3", "").await;
    assert!(reply.status == 403 && !reply.text.contains("hasRole"));
    let text = log.text();
    let mut events = text
        .lines()
        .filter(|line| line.contains(r#"outcome="denied""#));
    let event = events
        .find(|line| line.contains(r#"method="DELETE" path="/orders/3""#))
        .unwrap();
    for part in [
        r#"user="reader""#,
        r#"resource="3""#,
        r#"explanation="false    hasRole('X21A-IN-0003')""#,
    ] {
        assert!(event.contains(part), "{event}");
    }
}

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn the_whole_journey_in_a_browser() {
    let url = format!("http://{}", serve(app()).await);
    let browser = Browser::start().await;

    browser.open(&format!("{url}/orders")).await;
    browser.expect("Choose a user").await;
    browser.screenshot("login").await;
    browser.click("button[value='<b>']").await;
    let orders = browser.expect("12 standing desks").await;
    assert!(orders.contains(HOSTILE) && !orders.contains("Delete"));
    assert_eq!(browser.eval("document.images.length").await, 0);

    browser.click("a[href='/experimental/table']").await;
    assert!(browser.expect("Access denied").await.contains(HOSTILE));
    browser.click("a[href='/logout']").await;
    browser.click("button.primary").await;
    browser.expect("You have left").await;

    // By keyboard alone: the second user is the editor.
    browser.open(&format!("{url}/orders")).await;
    browser.expect("Choose a user").await;
    for key in ["\u{e004}", "\u{e004}", "\u{e007}"] {
        browser.press(key).await;
    }
    assert!(browser.expect("Delete").await.contains("Edurne Editor"));
    browser.screenshot("portal").await;
    browser
        .submit("form[action='/orders/1/delete'] button")
        .await;

    browser.page.set_window_size(360, 740).await.unwrap();
    for (path, text) in [
        ("/", "Welcome"),
        ("/logout", "leave"),
        ("/mockLogin", "Choose"),
        ("/orders", "3 projectors"),
    ] {
        browser.open(&format!("{url}{path}")).await;
        assert!(!browser.expect(text).await.contains("12 standing desks"));
        assert_eq!(
            browser
                .eval("document.documentElement.scrollWidth <= innerWidth")
                .await,
            true,
            "{path}"
        );
    }
    browser.screenshot("phone").await;
    browser.page.close().await.unwrap();
}
