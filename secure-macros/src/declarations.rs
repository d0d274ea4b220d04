//! `protect_pointcut!`, `protect_crud!`, and the `declare_` macros.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use secure_syntax::{
    CrudTable, DeclaredStrictness, PointcutEntry, PointcutTable, RoleTable, RuleText,
};
use syn::{Ident, Type};

use crate::emit::{Emitter, PRINCIPAL};
use crate::runtime::{Runtime, variant};
use crate::site::acknowledged;

fn stated(rule: &RuleText, runtime: &Runtime) -> TokenStream {
    Emitter::new(rule, runtime).stated_in_pointcut()
}

pub fn pointcuts(PointcutTable(entries): PointcutTable, runtime: &Runtime) -> TokenStream {
    let rows = entries.iter().map(|PointcutEntry { pointcut, rule, .. }| {
        let (rule, at) = (stated(rule, runtime), runtime.at_line(pointcut.span()));
        quote!((#pointcut, #rule, #at))
    });
    let group = runtime.submit([quote!(pointcuts(::core::module_path!(), &[#(#rows),*]))]);
    let acknowledged = (entries.iter())
        .map(|entry| acknowledged(&entry.acknowledged, [entry.pointcut.span()], runtime));
    quote!(#group #(#acknowledged)*)
}

pub fn crud(table: CrudTable, runtime: &Runtime) -> TokenStream {
    let (within, at) = (&table.within, runtime.at_line(table.within.span()));
    let [read, write] = [&table.read, &table.write].map(|rule| stated(rule, runtime));
    let group = runtime.submit([quote!(crud(::core::module_path!(), #within, #read, #write, #at))]);
    let acknowledged = acknowledged(&table.acknowledged, [within.span()], runtime);
    quote!(#group #acknowledged)
}

pub fn roles(RoleTable(chains): RoleTable, runtime: &Runtime) -> TokenStream {
    runtime.submit(chains.iter().map(|chain| {
        let at = runtime.at_line(chain[0].span());
        quote!(roles(&[#(#chain),*], #at))
    }))
}

pub fn strictness(DeclaredStrictness(level): DeclaredStrictness, runtime: &Runtime) -> TokenStream {
    let (private, level) = (runtime.private(), variant(level));
    runtime.submit([quote!(strictness(#private::Strictness::#level))])
}

pub fn principal(user: Type, _: &Runtime) -> TokenStream {
    let alias = Ident::new(PRINCIPAL, Span::call_site());
    quote!(type #alias = #user;)
}
