//! `#[derive(Table)]`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use secure_syntax::storage::Table;
use secure_syntax::unraw;
use syn::spanned::Spanned;
use syn::{Error, ItemStruct, Path};

use crate::emit::inside;
use crate::runtime::{HAS_POLICIES, Runtime, hygienic, local};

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
    let links = table
        .iter()
        .flat_map(|it| it.key.iter().chain(&it.parent))
        .map(|(field, _)| field);
    let (layout, more) = match &table {
        Ok(table) => {
            let (schema, own) = (table.schema.as_deref().unwrap_or_default(), &table.name);
            let columns = (table.columns.iter()).map(|(field, column)| quote!((#field, #column)));
            (
                quote!(#schema, #own, &[#(#columns),*]),
                TokenStream::from_iter(
                    [
                        tree(&item, table, &queries),
                        declaration(&item, table, &queries),
                    ]
                    .into_iter()
                    .flatten(),
                ),
            )
        }
        // The rules that ask it then show no errors of their own.
        Err(error) => (quote!("", "", &[]), error.to_compile_error()),
    };
    quote! {
        #[automatically_derived]
        impl #parameters #private::Table for #name #arguments #bounds {
            const __LAYOUT: &'static #private::Layout = &#private::Layout::new(#layout);
        }

        // Only SQL reads these, so rustc would call them dead.
        #(const _: fn(&#name) = |row| _ = &row.#links;)*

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

/// The item by which secure-postgres finds the table.
fn declaration(item: &ItemStruct, table: &Table, queries: &Runtime) -> Option<TokenStream> {
    if !HAS_POLICIES {
        let message = "only PostgreSQL enforces a table's rules\n\
                       help: add secure-postgres to this package's dependencies; with another database, use `condition()`";
        let rule = table.rules.iter().flatten().next()?;
        return Some(Error::new_spanned(rule, message).into_compile_error());
    }
    let (name, private) = (&item.ident, queries.private());
    let fields = item.fields.iter().filter_map(|field| {
        let (own, ty) = (unraw(field.ident.as_ref()?), &field.ty);
        let row = inside(&quote!(#private::Row::<#ty>::root("")), Span::mixed_site());
        (table.columns.iter().any(|(field, _)| *field == own))
            .then(|| quote!(#row.declared(#own, #row.kind())))
    });
    let [key, parent] =
        [&table.key, &table.parent].map(|it| optional(it.as_ref().map(|(field, _)| unraw(field))));
    let rules = (table.rules.iter())
        .map(|rule| optional(rule.as_ref().map(|rule| table_rule(item, rule, queries))));
    let text = unraw(name);
    Some(quote! {
        impl #name {
            #[doc(hidden)]
            fn __secure_fields() -> ::std::vec::Vec<#private::DeclaredField> {
                #[allow(unused_imports)]
                use #private::{NoKind as _, NoLayer as _};
                ::std::vec![#(#fields),*]
            }
        }

        #private::submit!(#private::Declared::Table(#private::DeclaredTable {
            name: ::core::concat!(::core::module_path!(), "::", #text),
            layout: #private::layout::<#name>(),
            fields: #name::__secure_fields,
            key: #key,
            parent: #parent,
            rules: [#(#rules),*],
        }));
    })
}

fn table_rule(item: &ItemStruct, rule: &Path, queries: &Runtime) -> TokenStream {
    let (name, span) = (&item.ident, hygienic(rule.span()));
    let (private, slots) = (queries.at(span), local("slots", span));
    let text = rule.segments.last().map(|last| unraw(&last.ident));
    let handle = quote_spanned!(span=> <#rule as #private::QueryRule>::HANDLE);
    let whole = quote_spanned!(span=> #private::own_row::<#name>());
    quote_spanned! {span=>
        #private::TableRule {
            id: ::core::any::TypeId::of::<#rule>(),
            name: #text,
            shape: |#slots| #handle.own_shape(#slots, &#whole, ::core::marker::PhantomData::<&#name>),
            rows: |#slots| #handle.own_rows(#slots, &#whole),
        }
    }
}

fn optional(value: Option<impl quote::ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}
