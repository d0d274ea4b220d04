//! The macros of `secure-runtime`, which re-exports and documents them.

mod block;
mod body;
mod captures;
mod checks;
mod code;
mod comparison;
mod condition;
mod function;
mod inherited;
mod item;
mod marks;
mod mock;
mod named;
mod principal;
mod prospect;
mod query;
mod roles;
mod runtime;
mod site;
#[cfg(feature = "stored")]
mod stored;
mod streams;
mod tables;
mod values;
mod with_user;

use proc_macro::TokenStream;

/// Guards a function, or every function of a block.
#[proc_macro_attribute]
pub fn secured(args: TokenStream, item: TokenStream) -> TokenStream {
    item::secured(args.into(), item.into()).into()
}

#[doc(hidden)]
#[proc_macro_attribute]
pub fn __secured_block(args: TokenStream, item: TokenStream) -> TokenStream {
    item::inherited(args.into(), item.into()).into()
}

#[doc(hidden)]
#[proc_macro_attribute]
pub fn __secured_reach(_: TokenStream, item: TokenStream) -> TokenStream {
    item
}

/// Says that a warning of `cargo secure check` about the next statement or item is no mistake.
#[proc_macro]
pub fn acknowledge(input: TokenStream) -> TokenStream {
    let error = syn::parse::<secure_syntax::AcknowledgeNext>(input).err();
    error
        .map(syn::Error::into_compile_error)
        .unwrap_or_default()
        .into()
}

/// Puts rules on the `#[secured]` functions that pointcuts match.
#[proc_macro]
pub fn protect_pointcut(input: TokenStream) -> TokenStream {
    tables::expand(input.into(), tables::pointcuts).into()
}

/// Puts one rule on `find*`, and another on `add*`, `remove*` and `update*`.
#[proc_macro]
pub fn protect_crud(input: TokenStream) -> TokenStream {
    tables::expand(input.into(), tables::crud).into()
}

/// Declares the catalogue of roles, and who includes whom.
#[proc_macro]
pub fn declare_roles(input: TokenStream) -> TokenStream {
    tables::expand(input.into(), tables::roles).into()
}

/// Names the application's own user type, which rules read as `principal.field`.
#[proc_macro]
pub fn declare_principal(input: TokenStream) -> TokenStream {
    tables::expand(input.into(), principal::declare).into()
}

/// Makes an enum the catalogue of roles, their hierarchy and the authorities that they grant.
#[proc_macro_derive(Role, attributes(role))]
pub fn role(input: TokenStream) -> TokenStream {
    roles::derive(input.into()).into()
}

/// Lets a query rule compare a newtype or an enum.
#[cfg(feature = "stored")]
#[proc_macro_derive(Stored, attributes(stored))]
pub fn stored(input: TokenStream) -> TokenStream {
    stored::derive(input.into()).into()
}

/// Gives a rule a name, for other rules and for a function's body.
#[proc_macro_attribute]
pub fn rule(args: TokenStream, item: TokenStream) -> TokenStream {
    named::expand(args.into(), item.into()).into()
}

/// Whether the current caller may call a guarded function at all.
#[proc_macro]
pub fn may_call(input: TokenStream) -> TokenStream {
    tables::expand(input.into(), prospect::may_call).into()
}

/// Runs a test as a given user.
#[proc_macro_attribute]
pub fn with_user(args: TokenStream, item: TokenStream) -> TokenStream {
    with_user::expand(args.into(), item.into()).into()
}
