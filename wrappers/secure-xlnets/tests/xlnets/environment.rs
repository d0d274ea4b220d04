//! What the process's environment may change.

use secure_testkit::assert_bypasses_proxy;

#[tokio::test]
async fn the_users_cookies_do_not_go_through_the_environments_proxy() {
    assert_bypasses_proxy("journey::the_session_cookie_alone_is_a_login").await;
}
