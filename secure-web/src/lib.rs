//! A tower layer that finds out who a request is from, applies URL rules, and runs the application
//! in that caller's [`SecurityContext`](secure_runtime::SecurityContext).
//!
//! ```
//! use axum::{Router, routing::get};
//! use secure_web::{Caller, Protected, SecurityLayer, SetupError, wrapper::Wrapper};
//!
//! fn app(identity: impl Wrapper) -> Result<Protected, SetupError> {
//!     let security = SecurityLayer::builder()
//!         .wrapper(identity)
//!         .rule("/admin/**", "hasRole('ADMIN')")
//!         .rule("/**", "isAuthenticated()")
//!         .build()?;
//!     let hello = |caller: Caller| async move { caller.authentication().name().to_owned() };
//!     Ok(security.protect(Router::new().route("/", get(hello))))
//! }
//! ```
//!
//! A [`wrapper`] is a source of identity. [`Settings`] hold in TOML what the builder takes.
//!
//! # Features
//!
//! `axum` (on by default) and `tonic` connect the layer to those frameworks. For actix-web, turn them
//! off and add `secure-actix`.

mod answer;
mod auth;
mod bounded;
mod caller;
mod deadline;
mod identity;
mod layer;
mod pages;
mod request;
mod session;
mod settings;
mod setup;
mod url;
mod verdict;
pub mod wrapper;

pub use caller::Caller;
pub use identity::CredentialsHook;
#[cfg(feature = "axum")]
pub use layer::Protected;
pub use layer::{SecurityBody, SecurityLayer, SecurityLayerBuilder, SecurityService};
pub use pages::{Page, Texts};
pub use request::RequestInfo;
pub use settings::{LogoutMode, Settings};
pub use setup::SetupError;
pub use tower_sessions_core::Session;
pub use url::{PatternError, UrlPattern, UrlRule};

/// What this project's tools share with the layer. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::request::decode_path;

    /// What this project's wrappers have in common.
    pub mod wrappers {
        pub use crate::auth::outage;
        #[cfg(feature = "__client")]
        pub use crate::wrapper::client::{Client, ClientSettings};
        pub use crate::wrapper::provider_url::checked_url;
        pub use crate::wrapper::seconds::{Seconds, Timeout};
    }

    /// For secure-oidc.
    pub mod flow {
        pub use crate::wrapper::flow::*;
        pub use crate::wrapper::notes::*;
    }

    /// For secure-actix.
    pub mod adapter {
        pub use crate::answer::Outgoing;
        pub use crate::layer::adapter::*;
        pub use crate::request::{FinalSlash, ForeignHeaders, Head, Headers};
        pub use crate::verdict::{Pass, Pending, Verdict};
    }

    /// URL rules that say what a file's `[[url]]`, `ignore` and `require_login` say together.
    pub fn url_rules(
        settings: &crate::Settings,
    ) -> Result<Vec<crate::UrlRule>, secure_runtime::ParseError> {
        settings.as_url_rules()
    }

    /// What `pattern` matches, for comparing it with others.
    pub fn pattern_hir(pattern: &crate::UrlPattern) -> &regex_syntax::hir::Hir {
        pattern.hir()
    }

    /// The code and the reason of each warning that `rule` acknowledges.
    pub fn acknowledged(rule: &crate::UrlRule) -> &[(String, String)] {
        &rule.acknowledged
    }
}
