//! The portal behind the mock wrapper.

use secure_mock::MockBuilder;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mock = MockBuilder::from_settings(&example_portal::settings()?)?
        .allow_in_release(std::env::var_os("PORTAL_ALLOW_MOCK").is_some())
        .build()?;
    example_portal::serve(example_portal::app(mock)?).await
}
