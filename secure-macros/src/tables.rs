//! `protect_pointcut!`, `protect_crud!` and `declare_roles!`: each becomes registrations.

use std::iter::once;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use secure_syntax::{CrudTable, PointcutEntry, PointcutTable, RoleTable, RuleText};
use syn::parse::Parse;

use crate::code::{Holder, code};
use crate::runtime::Runtime;
use crate::site::acknowledged;

pub fn expand<T: Parse>(
    input: TokenStream,
    declare: fn(T, &Runtime) -> TokenStream,
) -> TokenStream {
    let declared = syn::parse2(input).map(|table| declare(table, &Runtime::find()));
    declared.unwrap_or_else(syn::Error::into_compile_error)
}

pub fn submit(variant: &TokenStream, runtime: &Runtime) -> TokenStream {
    let private = runtime.at(Span::mixed_site());
    quote!(#private::submit!(#private::Declared::#variant);)
}

fn with_code(rule: &RuleText, runtime: &Runtime) -> TokenStream {
    let (text, code) = (&rule.literal, code(rule, Holder::Pointcut, None, runtime));
    quote!(#text, #code)
}

pub fn pointcuts(PointcutTable(entries): PointcutTable, runtime: &Runtime) -> TokenStream {
    let rows = entries.iter().map(|PointcutEntry { pointcut, rule, .. }| {
        let at = runtime.place(pointcut.span());
        let rule = with_code(rule, runtime);
        quote!((#pointcut, #rule, #at))
    });
    let variant = quote!(Pointcuts { module: ::core::module_path!(), entries: &[#(#rows),*] });
    let mut declared = submit(&variant, runtime);
    for entry in &entries {
        declared.extend(acknowledged(
            &entry.acknowledged,
            once(entry.pointcut.span()),
            runtime,
        ));
    }
    declared
}

pub fn crud(table: CrudTable, runtime: &Runtime) -> TokenStream {
    let CrudTable {
        within,
        read,
        write,
        ..
    } = &table;
    let at = runtime.place(within.span());
    let [read, write] = [read, write].map(|rule| with_code(rule, runtime));
    let variant = quote! {
        Crud { module: ::core::module_path!(), within: #within, read: (#read), write: (#write), at: #at }
    };
    let mut declared = submit(&variant, runtime);
    declared.extend(acknowledged(
        &table.acknowledged,
        once(within.span()),
        runtime,
    ));
    declared
}

pub fn roles(RoleTable(chains): RoleTable, runtime: &Runtime) -> TokenStream {
    let chains = chains.iter().map(|chain| {
        let at = runtime.place(chain[0].span());
        quote!((&[#(#chain),*], #at))
    });
    submit(&quote!(Roles(&[#(#chains),*])), runtime)
}
