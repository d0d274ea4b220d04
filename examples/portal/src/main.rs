//! The portal behind the mock wrapper.

use secure_mock::MockBuilder;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mock = MockBuilder::from_settings(&example_portal::settings()?)?
        .allow_in_release(std::env::var("PORTAL_ALLOW_MOCK").as_deref() == Ok("1"))
        .build()?;
    example_portal::serve(example_portal::app(mock)?).await
}
