//! The same portal, with only the wrapper changed. `ISSUER` names another provider than `oidc.toml`.

use secure_oidc::OidcBuilder;
use secure_web::Settings;

secure_runtime::declare_strictness!(2);

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let settings = Settings::parse("oidc.toml", include_str!("../oidc.toml"))?;
    let mut oidc = OidcBuilder::from_settings(&settings)?;
    if let Ok(issuer) = std::env::var("ISSUER") {
        oidc = oidc.issuer(issuer);
    }
    example_portal::serve(example_portal::app(oidc.build()?)?).await
}
