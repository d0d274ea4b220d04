//! What the process's environment may change.

use secure_testkit::assert_bypasses_proxy;

#[tokio::test]
async fn an_issuer_on_this_machine_is_not_reached_through_the_environments_proxy() {
    assert_bypasses_proxy("keys::keys_that_are_not_for_this_are_skipped").await;
}
