//! The macros of `secure-runtime`, which re-exports and documents them.

mod block;
mod body;
mod captures;
mod checks;
mod condition;
mod function;
mod inherited;
mod item;
mod marks;
mod mock;
mod runtime;
mod site;
mod tables;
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

/// Runs a test as a given user.
#[proc_macro_attribute]
pub fn with_user(args: TokenStream, item: TokenStream) -> TokenStream {
    with_user::expand(args.into(), item.into()).into()
}
