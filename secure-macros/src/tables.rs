//! `protect_pointcut!`, `protect_crud!` and `declare_roles!`: each becomes one registration.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use secure_syntax::{CrudTable, PointcutTable, RoleTable};
use syn::parse::Parse;

use crate::runtime::Runtime;

pub fn expand<T: Parse>(
    input: TokenStream,
    variant: fn(T, &Runtime) -> TokenStream,
) -> TokenStream {
    let runtime = Runtime::find();
    let private = runtime.at(Span::mixed_site());
    match syn::parse2(input).map(|table| variant(table, &runtime)) {
        Ok(variant) => quote!(#private::submit!(#private::Declared::#variant);),
        Err(error) => error.into_compile_error(),
    }
}

pub fn pointcuts(PointcutTable(entries): PointcutTable, runtime: &Runtime) -> TokenStream {
    let entries = entries.iter().map(|(pointcut, rule)| {
        let at = runtime.place(pointcut.span());
        quote!((#pointcut, #rule, #at))
    });
    quote!(Pointcuts { module: ::core::module_path!(), entries: &[#(#entries),*] })
}

pub fn crud(table: CrudTable, runtime: &Runtime) -> TokenStream {
    let CrudTable {
        within,
        read,
        write,
    } = table;
    let at = runtime.place(within.span());
    quote! {
        Crud { module: ::core::module_path!(), within: #within, read: #read, write: #write, at: #at }
    }
}

pub fn roles(RoleTable(chains): RoleTable, runtime: &Runtime) -> TokenStream {
    let chains = chains.iter().map(|chain| {
        let at = runtime.place(chain[0].span());
        quote!((&[#(#chain),*], #at))
    });
    quote!(Roles(&[#(#chains),*]))
}
