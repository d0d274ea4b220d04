//! The macros of `secure-runtime`, which re-exports and documents them.

mod block;
mod body;
mod captures;
mod checks;
mod declarations;
mod emit;
mod function;
mod inherited;
mod item;
mod marks;
mod may_call;
mod mock;
mod named;
mod roles;
mod runtime;
mod site;
#[cfg(feature = "stored")]
mod stored;
mod streams;
#[cfg(feature = "stored")]
mod table;
mod traits;
mod with_user;

use proc_macro::TokenStream;

use crate::runtime::Runtime;

/// Parses a macro's input, which validates it and lowers its rules, and then emits the code for it.
fn expand<T: syn::parse::Parse>(
    input: TokenStream,
    emit: fn(T, &Runtime) -> proc_macro2::TokenStream,
) -> TokenStream {
    let output = syn::parse(input).map(|parsed| emit(parsed, &Runtime::find()));
    output.unwrap_or_else(syn::Error::into_compile_error).into()
}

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

#[doc(hidden)]
#[proc_macro_attribute]
pub fn __secured_body(_: TokenStream, item: TokenStream) -> TokenStream {
    expand(item, traits::body)
}

/// Says that a warning of `cargo secure check` about the next statement or item is no mistake.
#[proc_macro]
pub fn acknowledge(input: TokenStream) -> TokenStream {
    expand(input, |_: secure_syntax::AcknowledgeNext, _| {
        Default::default()
    })
}

/// Puts rules on the `#[secured]` functions that pointcuts match.
#[proc_macro]
pub fn protect_pointcut(input: TokenStream) -> TokenStream {
    expand(input, declarations::pointcuts)
}

/// Puts one rule on `find*`, and another on `add*`, `remove*` and `update*`.
#[proc_macro]
pub fn protect_crud(input: TokenStream) -> TokenStream {
    expand(input, declarations::crud)
}

/// Declares the catalogue of roles, and who includes whom.
#[proc_macro]
pub fn declare_roles(input: TokenStream) -> TokenStream {
    expand(input, declarations::roles)
}

/// Makes the warnings up to this level fail the strict checks.
#[proc_macro]
pub fn declare_strictness(input: TokenStream) -> TokenStream {
    expand(input, declarations::strictness)
}

/// Names the application's own user type, which rules read as `principal.field`.
#[proc_macro]
pub fn declare_principal(input: TokenStream) -> TokenStream {
    expand(input, declarations::principal)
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

/// Says where a struct's fields are stored.
#[cfg(feature = "stored")]
#[proc_macro_derive(Table, attributes(table))]
pub fn table(input: TokenStream) -> TokenStream {
    table::derive(input.into()).into()
}

/// Gives a rule a name, for other rules and for a function's body.
#[proc_macro_attribute]
pub fn rule(args: TokenStream, item: TokenStream) -> TokenStream {
    named::expand(args.into(), item.into()).into()
}

/// Whether the current caller may call a guarded function at all.
#[proc_macro]
pub fn may_call(input: TokenStream) -> TokenStream {
    expand(input, may_call::expand)
}

/// Runs a test as a given user.
#[proc_macro_attribute]
pub fn with_user(args: TokenStream, item: TokenStream) -> TokenStream {
    with_user::expand(args.into(), item.into()).into()
}
