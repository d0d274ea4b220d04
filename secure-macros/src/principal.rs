//! `declare_principal!`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Ident, Type};

use crate::runtime::Runtime;
use crate::values::PRINCIPAL;

pub fn declare(user: Type, _: &Runtime) -> TokenStream {
    let alias = Ident::new(PRINCIPAL, Span::call_site());
    quote!(type #alias = #user;)
}
