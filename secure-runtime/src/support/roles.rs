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
pub trait HeldName {
    fn held_name(&self) -> &'static str;
}

#[diagnostic::do_not_recommend]
impl<T: Variant> HeldName for T {
    fn held_name(&self) -> &'static str {
        self.authority()
    }
}

#[diagnostic::do_not_recommend]
impl HeldName for &'static str {
    fn held_name(&self) -> &'static str {
        self
    }
}

pub fn held_name(value: &impl HeldName) -> &'static str {
    value.held_name()
}

#[diagnostic::on_unimplemented(
    message = "the rule compares a `{Self}` with a text, which a slip in the spelling would make unequal",
    label = "in this rule",
    note = "compare it with a variant, as in `#role != Role::Admin`"
)]
pub trait IsText {}

/// A value that is compared with a text, which a role may not be.
#[derive(Debug)]
pub struct Spelt<'a, T: ?Sized>(pub Option<&'a T>);

impl<'a, T: Variant> Spelt<'a, T> {
    pub fn no_role(self) -> Option<&'a T>
    where
        T: IsText,
    {
        self.0
    }
}

pub trait NoRole<'a, T: ?Sized> {
    fn no_role(self) -> Option<&'a T>;
}

impl<'a, T: ?Sized> NoRole<'a, T> for Spelt<'a, T> {
    #[inline]
    fn no_role(self) -> Option<&'a T> {
        self.0
    }
}
