//! Gets along with `#[mockall::automock]`, which copies attributes onto all that it writes.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use secure_syntax::names_of;
use syn::{Attribute, Error, Item, Result};

pub fn is_mocked(attributes: &[Attribute]) -> bool {
    names_of(attributes).iter().any(|name| name == "automock")
}

/// What to emit for `tokens`, if they are a mock's own machinery, which needs no guard.
///
/// A copy of a method's attribute also lands on a field and on a statement, which rustc refuses
/// whatever a macro does. One of the other copies says how to avoid that.
pub fn machinery(parsed: &Result<Item>, tokens: &TokenStream) -> Option<TokenStream> {
    let text = |tokens: &dyn ToTokens| tokens.to_token_stream().to_string();
    let is_block = || syn::parse2::<syn::Block>(tokens.clone()).is_ok();
    match parsed {
        Ok(Item::Mod(module))
            if module.ident.to_string().starts_with("__")
                && text(module).contains("CaseTreeExt") =>
        {
            let message = "#[automock] copies this attribute to where no macro may stand\n\
                           help: write the #[secured] of the `impl` or trait above #[automock]; if it has none, add a plain one there";
            let mut output = Error::new(Span::call_site(), message).into_compile_error();
            output.extend(tokens.clone());
            Some(output)
        }
        Ok(Item::Struct(mock)) if text(&mock.fields).contains("__mock_Mock") => {
            Some(tokens.clone())
        }
        Ok(Item::Fn(it)) if text(&it.sig.output).contains("__mock_Mock") => Some(tokens.clone()),
        Err(_) if is_block() && text(tokens).contains("checkpoint") => Some(tokens.clone()),
        _ => None,
    }
}
