use secure_core::Authentication;

/// Answers `hasPermission(#value, 'name')` for values of a type.
///
/// ```
/// use secure_runtime::{AccessDenied, Authentication, HasPermission, secured};
///
/// struct Document { owner: String }
///
/// impl HasPermission for Document {
///     fn has_permission(&self, who: &Authentication, permission: &str) -> bool {
///         permission == "write" && self.owner == who.name()
///     }
/// }
///
/// #[secured(access = "hasPermission(#doc, 'write')")]
/// fn save(doc: &Document) -> Result<(), AccessDenied> {
///     Ok(())
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`hasPermission` cannot ask a `{Self}`",
    label = "in this rule",
    note = "implement `secure_runtime::HasPermission` for `{Self}`"
)]
pub trait HasPermission {
    /// Whether `who` has `permission` on this value. Return `false` for a name that you do not know.
    fn has_permission(&self, who: &Authentication, permission: &str) -> bool;
}
