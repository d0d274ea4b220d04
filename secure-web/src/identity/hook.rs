use async_trait::async_trait;
use secure_runtime::Authentication;

use crate::auth::AuthError;
use crate::request::RequestInfo;

/// Adjusts or extends each caller that a wrapper makes (UDA's `specificCredentials`).
///
/// It runs when the provider is asked, and its result is cached with the provider's answer. So it
/// sees the request that caused the call, not each later one.
///
/// ```
/// use secure_runtime::Authentication;
/// use secure_web::wrapper::{AuthError, async_trait};
/// use secure_web::{CredentialsHook, RequestInfo};
///
/// struct Tenant(String);
/// struct AddTenant;
///
/// #[async_trait]
/// impl CredentialsHook for AddTenant {
///     async fn adjust(&self, who: Authentication, _: &RequestInfo<'_>) -> Result<Authentication, AuthError> {
///         let tenant = Tenant(who.credentials().position().unwrap_or("public").to_owned());
///         let credentials = who.credentials().clone().with_extension(tenant);
///         Ok(who.to_builder().credentials(credentials).build())
///     }
/// }
/// ```
#[async_trait]
pub trait CredentialsHook: Send + Sync + 'static {
    /// The caller to use instead of `who`.
    ///
    /// # Errors
    ///
    /// As [`Wrapper::authenticate`](crate::wrapper::Wrapper::authenticate).
    async fn adjust(
        &self,
        who: Authentication,
        request: &RequestInfo<'_>,
    ) -> Result<Authentication, AuthError>;
}
