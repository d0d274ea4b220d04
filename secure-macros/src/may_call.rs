//! `may_call!`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ExprPath;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;

use crate::emit::may_be_generic;
use crate::runtime::{Runtime, hygienic};

pub struct Asked(ExprPath);

impl Parse for Asked {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let message = "`may_call!` takes a function's path, and no arguments\n\
                       help: write `may_call!(Orders::remove)`; for one row, ask a #[rule]: `may_edit::allows(&doc)`";
        let span = input.span();
        let path = input.parse().ok().filter(|_| input.is_empty());
        path.map(Self).ok_or_else(|| syn::Error::new(span, message))
    }
}

pub fn expand(Asked(function): Asked, runtime: &Runtime) -> TokenStream {
    let span = hygienic(function.span());
    let private = runtime.at(span);
    let name = quote_spanned!(span=> ::core::any::type_name_of_val(&#function));
    let mut segments = function.path.segments.iter();
    // The registration is a static, which cannot name a type parameter.
    let is_fixed = function.qself.is_none()
        && segments.all(|segment| {
            segment.arguments.is_none() && !may_be_generic(&segment.ident.to_string())
        });
    let at = runtime.at_line(function.span());
    let registration = runtime.submit(is_fixed.then(|| quote!(ask(#name, #at))));
    quote_spanned!(span=> #private::may_call({ #registration #name }))
}
