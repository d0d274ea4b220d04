//! `#[derive(Role)]`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use secure_core::__private::role_authority;
use secure_syntax::{RoleVariant, role_variants};
use syn::{Error, ItemEnum};

use crate::runtime::{Runtime, variant};

/// On a mistake the traits are still implemented, so that the enum's users show no errors.
pub fn derive(input: TokenStream) -> TokenStream {
    let Ok(item) = syn::parse2::<ItemEnum>(input) else {
        let message = "#[derive(Role)] goes on an enum\nhelp: give it one variant for each role";
        return Error::new(Span::call_site(), message).into_compile_error();
    };
    let runtime = &Runtime::find();
    let (beside, authority) = match role_variants(&item) {
        Ok(roles) => {
            let arms = roles.iter().map(|role| {
                let (ident, authority) = (&role.ident, role_authority(&role.name));
                quote!(Self::#ident => #authority,)
            });
            let registered = runtime.submit(roles.iter().map(|it| register(&item, it, runtime)));
            (registered, quote!(match *self { #(#arms)* }))
        }
        Err(error) => (error.into_compile_error(), quote!("")),
    };
    let (private, name) = (runtime.private(), &item.ident);
    let (parameters, arguments, bounds) = item.generics.split_for_impl();
    quote! {
        #beside

        #[automatically_derived]
        impl #parameters #private::Variant for #name #arguments #bounds {
            fn authority(&self) -> &'static ::core::primitive::str {
                #authority
            }
        }

        #[automatically_derived]
        impl #parameters ::core::convert::AsRef<::core::primitive::str> for #name #arguments #bounds {
            fn as_ref(&self) -> &::core::primitive::str {
                #private::Variant::authority(self)
            }
        }
    }
}

fn register(item: &ItemEnum, role: &RoleVariant, runtime: &Runtime) -> TokenStream {
    let (name, includes, grants) = (&role.name, &role.includes, &role.grants);
    let (private, naming) = (runtime.private(), variant(role.naming));
    let at = runtime.at_line(role.ident.span());
    let enumeration = item.ident.to_string();
    quote!(variant([#enumeration, #name], #private::Naming::#naming, &[#(#includes),*], &[#(#grants),*], #at))
}
