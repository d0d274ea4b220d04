//! `#[derive(Table)]`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_syntax::storage::Table;
use secure_syntax::unraw;
use syn::spanned::Spanned;
use syn::{Error, ItemStruct};

use crate::runtime::{Runtime, hygienic};

pub fn derive(input: TokenStream) -> TokenStream {
    let item: ItemStruct = match syn::parse2(input) {
        Ok(item) => item,
        Err(error) => {
            return Error::new(error.span(), "#[derive(Table)] goes on a struct")
                .into_compile_error();
        }
    };
    let (name, (parameters, arguments, bounds)) = (&item.ident, item.generics.split_for_impl());
    let Some(queries) = Runtime::for_queries() else {
        let message = "#[derive(Table)] needs secure-query among this package's dependencies";
        return Error::new_spanned(name, message).into_compile_error();
    };
    let (table, private) = (Table::of(&item), queries.private());
    let (layout, more) = match &table {
        Ok(table) => {
            let (schema, own) = (table.schema.as_deref().unwrap_or_default(), &table.name);
            let columns = (table.columns.iter()).map(|(field, column)| quote!((#field, #column)));
            (
                quote!(#schema, #own, &[#(#columns),*]),
                tree(&item, table, &queries),
            )
        }
        // The rules that ask it then show no errors of their own.
        Err(error) => (quote!("", "", &[]), Some(error.to_compile_error())),
    };
    quote! {
        #[automatically_derived]
        impl #parameters #private::Table for #name #arguments #bounds {
            const __LAYOUT: &'static #private::Layout = &#private::Layout::new(#layout);
        }

        #more
    }
}

fn tree(item: &ItemStruct, table: &Table, queries: &Runtime) -> Option<TokenStream> {
    let ((key, key_type), (parent, parent_type)) = table.key.as_ref().zip(table.parent.as_ref())?;
    let (name, span) = (&item.ident, hygienic(parent_type.span()));
    let (private, [key, parent]) = (queries.at(span), [key, parent].map(unraw));
    Some(quote_spanned! {span=>
        #[automatically_derived]
        impl #private::Tree for #name {
            fn __links() -> (&'static ::core::primitive::str, &'static ::core::primitive::str, #private::Kind) {
                (#key, #parent, #private::kind_of_link::<#key_type, #parent_type>())
            }

            type __Key = #key_type;
        }
    })
}
