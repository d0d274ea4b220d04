//! A wrapper that logs browsers in at any OpenID Connect provider, by the code flow with PKCE.
//!
//! ```
//! use secure_oidc::Oidc;
//! use secure_web::SecurityLayer;
//!
//! let oidc = Oidc::builder()
//!     .issuer("https://login.example/realms/shop")
//!     .client_id("portal")
//!     .role_claims(["groups"])
//!     .build()?;
//! let security = SecurityLayer::builder().wrapper(oidc).rule("/**", "isAuthenticated()").build()?;
//! # Ok::<(), secure_web::SetupError>(())
//! ```
//!
//! The provider must know `/oidc/callback` on this site as a redirect URI.

mod attempt;
mod back_channel;
mod builder;
mod caller;
mod clock;
mod grant;
mod login;
mod oauth;
mod provider;
mod refresh;
mod relying_party;
mod table;
mod turn;
mod wish;
mod wrapper;

pub use builder::OidcBuilder;
pub use caller::access_token;
pub use secure_jwt::Claims;
pub use wrapper::Oidc;
