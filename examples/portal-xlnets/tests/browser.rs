//! The program as a person meets it.

use std::process::Command;

use secure_testkit::{Browser, Server, free_port};

#[tokio::test]
#[ignore = "needs chromium and chromedriver"]
async fn staff_and_a_citizen_log_in_and_out_in_both_modes() {
    let port = free_port();
    let mut portal = Command::new(env!("CARGO_BIN_EXE_example-portal-xlnets"));
    let _portal = Server::start(portal.env("PORT", port.to_string()), port);
    let browser = Browser::start().await;
    let orders = format!("http://127.0.0.1:{port}/orders");

    for (user, name, shown) in [
        ("eeditor", "Edurne Editor", "standing desks"),
        ("00000000T", "Zuriñe Citizen", "Access denied"),
    ] {
        browser.open(&orders).await;
        browser.expect("This is not XLNets").await;
        browser.click(&format!("button[value='{user}']")).await;
        for (scope, told) in [
            ("application", "still logged in"),
            ("provider", "has ended too"),
        ] {
            assert!(browser.expect(shown).await.contains(name));
            browser.click("a[href='/logout']").await;
            browser.expect("all applications").await;
            browser.screenshot("logout").await;
            browser.click(&format!("button[value='{scope}']")).await;
            browser.expect(told).await;
            browser.open(&orders).await;
        }
    }
    browser.expect("This is not XLNets").await;
    browser.page.close().await.unwrap();
}
