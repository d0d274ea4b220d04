//! `declare_principal!`.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{Ident, Type};

use crate::runtime::{Runtime, hygienic};
use crate::values::PRINCIPAL;

pub fn declare(user: Type, runtime: &Runtime) -> TokenStream {
    let span = hygienic(user.span());
    let (alias, private) = (Ident::new(PRINCIPAL, span), runtime.at(span));
    quote_spanned! {span=>
        #[allow(non_camel_case_types)]
        type #alias = #user;
        const _: () = #private::is_principal::<#alias>();
    }
}
