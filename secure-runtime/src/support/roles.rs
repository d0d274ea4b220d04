//! Roles and authorities that are Rust values.

/// What `#[derive(Role)]` implements.
pub trait Variant {
    /// The role with its prefix.
    fn authority(&self) -> &'static str;
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` is not the name of a role or an authority",
    label = "in this rule",
    note = "name a variant of an enum with #[derive(secure_runtime::Role)], or a `&str` constant",
    note = "to compare a field of the user, write `principal.rank >= Rank::Admin`"
)]
pub trait AuthorityName {
    fn authority_name(&self) -> &'static str;
}

#[diagnostic::do_not_recommend]
impl<T: Variant> AuthorityName for T {
    fn authority_name(&self) -> &'static str {
        self.authority()
    }
}

#[diagnostic::do_not_recommend]
impl AuthorityName for &'static str {
    fn authority_name(&self) -> &'static str {
        self
    }
}

pub fn authority_name(value: &impl AuthorityName) -> &'static str {
    value.authority_name()
}
