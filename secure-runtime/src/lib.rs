//! Method security: rules on business functions, checked against a task-local caller.
//!
//! ```
//! use secure_runtime::{AccessDenied, Authentication, DenialKind, SecurityContext, secured};
//!
//! #[secured(access = "hasAnyRole('READER', 'EDITOR')")]
//! fn find_order(id: u64) -> Result<String, AccessDenied> {
//!     Ok(format!("order {id}"))
//! }
//!
//! let reader = SecurityContext::new(Authentication::builder("ana").roles(["READER"]).build());
//! assert_eq!(reader.sync_scope(|| find_order(7))?, "order 7");
//! assert_eq!(find_order(7).unwrap_err().kind(), DenialKind::NoContext);
//! # Ok::<(), AccessDenied>(())
//! ```
//!
//! A rule that does not fit its function is a compile error, and a missing rule or context denies.
//! [`verify_strict`] fails on the usual slips, and `cargo secure check` finds the functions that lack the attribute.
//!
//! # Audit
//!
//! Each decision is a `tracing` event on [`AUDIT_TARGET`]: a denial or an error at `WARN`, a grant at `DEBUG`.
//! [`AccessDenied::explanation`] says what each term of the rule came to.
//!
//! # Features
//!
//! `axum` makes [`AccessDenied`] a response, a `StatusCode` or a `(StatusCode, String)`, `actix` an actix-web
//! error, and `tonic` a `Status`.

mod audit;
mod check_error;
mod context;
mod denied;
mod enrol;
mod explanation;
mod filter;
mod memberships;
mod outcome;
mod pending;
mod permission;
mod permitted;
mod registry;
mod rule;
mod support;
mod trail;

pub use audit::AUDIT_TARGET;
pub use check_error::CheckError;
pub use context::{
    Scoped, SecurityContext, propagate, propagate_callback, propagate_fn, spawn, spawn_blocking,
};
pub use denied::{AccessDenied, DenialKind};
pub use explanation::Explanation;
pub use filter::{Filterable, MapEntry};
pub use permission::HasPermission;
pub use permitted::Permitted;
pub use registry::{guarded_functions, verify, verify_strict};
pub use rule::Rule;
pub use secure_core::{
    AppliedRule, Authentication, AuthenticationBuilder, CertificateSubject, Credentials,
    GuardedFunction, IpRange, IpRangeError, Location, Origin, ParseError, Problem, ProblemKind,
    Stage, SubjectError, VerifyError,
};

/// It goes on a function, an `impl`, a trait or an inline `mod`. On a block it guards each function
/// that is not private, each private one that is handed on as a value or exposed by another
/// attribute, and each method of a trait or its `impl`, constructors aside.
///
/// | Key | Meaning |
/// |---|---|
/// | `access` | The rule to pass before the body runs. Without it: the nearest block's, else the pointcuts'. |
/// | `always` | A rule to pass as well, which nothing further in replaces. A function that has no other still denies. |
/// | `post` | A rule on `returnObject`, the value that the body returned. |
/// | `pre_filter`, `filter_target` | Keeps the elements (`filterObject`) of an argument that pass. |
/// | `post_filter` | Keeps the elements of the result that pass. |
/// | `trial` | A rule that is asked after `access` and never obeyed. Where it would refuse, the audit log gets `would_deny`. |
/// | `resource` | The value that names the row in the audit events, such as `"#doc.id"`. |
/// | `reason` | The application's own code for a refusal, which [`AccessDenied::reason`] gives. |
/// | `db` | The pool, connection or transaction in which the rules ask tables: `"#self.pool"` or `"&mut #tx"`. It needs `secure-query`. |
/// | `on_denied` | A function from [`AccessDenied`] to the value to return instead. |
/// | `inherit` | Each `impl` of a `#[secured]` trait needs it. The trait's rules hold, and those of the `impl` are added. |
/// | `acknowledge("code", "reason")` | Says that a warning about this item is no mistake. |
///
/// A denial is returned as `Err(AccessDenied.into())`. A function left with no rule denies everyone.
///
/// ```
/// use secure_runtime::{AccessDenied, secured};
///
/// struct Notes;
///
/// #[secured(access = "isAuthenticated()")]
/// impl Notes {
///     pub fn count(&self) -> Result<usize, AccessDenied> {
///         Ok(3)
///     }
///
///     #[secured(access = "#owner == authentication.name or hasRole('ADMIN')")]
///     pub async fn read(&self, owner: &str) -> Result<String, AccessDenied> {
///         Ok(format!("the notes of {owner}"))
///     }
/// }
///
/// assert!(Notes.count().is_err());
/// ```
pub use secure_macros::secured;

/// In one block the first match wins. Where several blocks match, all must allow.
///
/// ```standalone_crate
/// use secure_runtime::{AccessDenied, protect_pointcut, secured};
///
/// #[secured]
/// pub fn find_all() -> Result<Vec<u64>, AccessDenied> {
///     Ok(vec![1, 2])
/// }
///
/// protect_pointcut! {
///     "execution(* crate..*::find*(..))" => "ROLE_READER, ROLE_EDITOR",
/// }
///
/// secure_runtime::verify()?;
/// # Ok::<(), secure_runtime::VerifyError>(())
/// ```
pub use secure_macros::protect_pointcut;

/// It covers the `#[secured]` functions in the module `within` and all below it.
///
/// ```standalone_crate
/// secure_runtime::protect_crud! {
///     within = "crate::service",
///     read = "hasAnyRole('READER', 'EDITOR')",
///     write = "hasRole('EDITOR')",
/// }
/// ```
pub use secure_macros::protect_crud;

/// Inclusion is transitive and holds for every kind of rule. Once a catalogue exists, [`verify`]
/// reports each role that a rule names and the catalogue lacks.
///
/// ```standalone_crate
/// use secure_runtime::{Authentication, SecurityContext, declare_roles};
///
/// declare_roles! { "ADMIN" > "EDITOR" > "READER", "AUDITOR" }
///
/// let admin = SecurityContext::new(Authentication::builder("ana").roles(["ADMIN"]).build());
/// assert!(admin.authentication().has_role("READER"));
/// ```
pub use secure_macros::declare_roles;

/// It stands once, at the root of each crate whose rules read `principal.field`. A caller with no
/// [principal](AuthenticationBuilder::principal) of this type has every such field absent.
///
/// ```standalone_crate
/// use secure_runtime::{AccessDenied, Authentication, SecurityContext, declare_principal, secured};
///
/// struct User { id: u64 }
/// declare_principal!(User);
///
/// #[secured(access = "#owner == principal.id")]
/// fn orders_of(owner: u64) -> Result<(), AccessDenied> {
///     Ok(())
/// }
///
/// fn main() {
///     let ana = SecurityContext::new(Authentication::builder("ana").principal(User { id: 7 }).build());
///     ana.sync_scope(|| assert!(orders_of(7).is_ok() && orders_of(8).is_err()));
/// }
/// ```
pub use secure_macros::declare_principal;

/// It stands at the crate's root. The highest level in any of a program's crates holds for all of it, in
/// [`verify_strict`], the web layer and `cargo secure check`. Without it the level is 1, and the warnings of
/// level 2 are only printed.
///
/// ```standalone_crate
/// secure_runtime::declare_strictness!(2);
///
/// #[secure_runtime::secured(access = "hasRole('ADMIN') or hasRole('CLERK') and #id > 0")]
/// fn remove(id: u64) -> Result<(), secure_runtime::AccessDenied> {
///     Ok(())
/// }
///
/// assert_eq!(secure_runtime::verify_strict().unwrap_err().problems()[0].code(), "mixed-and-or");
/// ```
pub use secure_macros::declare_strictness;

/// The variant `HeadClerk` is held as `ROLE_HEAD_CLERK`, which is also its `AsRef<str>`.
///
/// | In `#[role(..)]` | Meaning |
/// |---|---|
/// | `name = "X21A-IN-0003"` | The role's name, in place of the variant's. |
/// | `includes(Editor, ..)` | Its holder also has these roles. |
/// | `grants("orders:write", ..)` | Its holder also has these authorities. |
///
/// ```standalone_crate
/// use secure_runtime::{Authentication, SecurityContext};
///
/// #[derive(secure_runtime::Role)]
/// enum Role {
///     #[role(includes(HeadClerk))]
///     Admin,
///     #[role(grants("orders:write"))]
///     HeadClerk,
/// }
///
/// let admin = SecurityContext::new(Authentication::builder("ana").roles([Role::Admin]).build());
/// assert!(admin.authentication().has_role("HEAD_CLERK"));
/// assert!(admin.authentication().has_authority("orders:write"));
/// ```
pub use secure_macros::Role;

/// It takes the rule, then `reason = ".."`, `resource = ".."` and `acknowledge(..)` as [`secured`] does. It goes on a
/// function with no body, whose parameters the rule reads. Other rules ask it as `@name(..)`.
///
/// `name::allows(..)` says whether the current caller passes, and is not audited.
/// `name::require(..)` returns an [`AccessDenied`] unless they do, and is audited.
/// With one parameter, `name::permit(value)` does the same, and gives the value back as a [`Permitted`].
/// With `query`, `name::condition(..)` gives the same rule as the `WHERE` of a query on its first
/// parameter, and takes the others. That needs the crate `secure-query`.
///
/// A rule that asks a table has `allows_in`, `require_in`, `permit_in` and `allows_each_in` instead, which take
/// a database first. One whose predicates await is `async`, and one whose predicates fail returns `Result<(), E>`.
///
/// ```
/// use secure_runtime::{Authentication, SecurityContext, rule};
///
/// struct Doc { owner: String }
///
/// #[rule("#doc.owner == principal or hasRole('ADMIN')", reason = "not_yours")]
/// fn may_edit(doc: &Doc);
///
/// let doc = Doc { owner: "bob".to_owned() };
/// SecurityContext::new(Authentication::builder("ana").build()).sync_scope(|| {
///     assert!(!may_edit::allows(&doc));
///     assert_eq!(may_edit::require(&doc).unwrap_err().reason(), Some("not_yours"));
/// });
/// ```
pub use secure_macros::rule;

/// It is false if the rule refuses this caller whatever the arguments, and true if it may depend on
/// them. It runs no body and is not audited. For a function with no guard it is false, and [`verify`] fails.
///
/// ```
/// use secure_runtime::{AccessDenied, Authentication, SecurityContext, may_call, secured};
///
/// #[secured(access = "hasRole('EDITOR') and #id > 0")]
/// fn remove(id: u64) -> Result<(), AccessDenied> {
///     Ok(())
/// }
///
/// let context = |role| SecurityContext::new(Authentication::builder("ana").roles([role]).build());
/// assert!(context("EDITOR").sync_scope(|| may_call!(remove)));
/// assert!(!context("READER").sync_scope(|| may_call!(remove)));
/// ```
pub use secure_macros::may_call;

/// It takes the warning's code and a reason, which the report shows. A warning that [`verify`] gives
/// too is acknowledged in its `#[secured]`, or after its pointcut.
///
/// ```
/// # macro_rules! conversions { () => {} }
/// secure_runtime::acknowledge!("unseen", "it writes only `From` impls");
/// conversions!();
/// ```
pub use secure_macros::acknowledge;

/// It goes above or below `#[test]` or `#[tokio::test]`. It takes a name, then any of `roles`,
/// `authorities`, `principal`, `remembered` and `credentials`, as [`AuthenticationBuilder`] does; or else one
/// call that returns an [`Authentication`].
///
/// ```
/// use secure_runtime::{Authentication, SecurityContext, with_user};
///
/// #[with_user("ana", roles = ["EDITOR"])]
/// fn as_editor() {
///     assert!(SecurityContext::current().unwrap().authentication().has_role("EDITOR"));
/// }
///
/// #[with_user(Authentication::anonymous())]
/// fn as_visitor() {
///     assert!(SecurityContext::current().unwrap().authentication().is_anonymous());
/// }
/// # as_editor();
/// # as_visitor();
/// ```
pub use secure_macros::with_user;

/// What generated code and the web layer call. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use std::option::Option::{None, Some};
    pub use std::result::Result::{Err, Ok};

    pub use inventory::submit;
    pub use secure_core::__private::{
        Connective, Field, Logic, Naming, Operator, Proof, Strictness, Value, Visibility, Warning,
    };
    pub use secure_macros::{__secured_block, __secured_body, __secured_reach};

    pub use crate::audit::{Resource, row_name, unnamed};
    pub use crate::context::{in_request, without_context};
    pub use crate::outcome::{Absent, Outcome};
    pub use crate::pending::{Pending, Question};
    pub use crate::permitted::{Lends, OnlyParameter, Subject, permitted};
    pub use crate::registry::{At, Callee, Declared, Site, Stated, strictness};
    pub use crate::rule::{Remedy, warnings_of};
    pub use crate::support::*;
    pub use crate::{
        AccessDenied, Authentication, CheckError, Origin, Permitted, SecurityContext, Stage,
    };

    /// What a compiled rule imports.
    pub mod prelude {
        pub use crate::__private as __secure;
        pub use crate::support::fallbacks::*;
    }
}
