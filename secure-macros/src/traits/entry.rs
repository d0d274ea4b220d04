//! The half of a trait's method that callers use. It hands its arguments on to the hidden half.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use secure_core::Stage;
use secure_syntax::{Args, bare, future_output, is_secured, unraw};
use syn::{
    Attribute, FnArg, GenericParam, Ident, ItemTrait, Pat, ReturnType, Safety, TraitItemFn, Type,
    parse_quote,
};

use crate::runtime::{Runtime, hygienic, local};

/// Gives `method` a body that calls the `hidden` one. It is guarded later, like any default method.
pub fn write(method: &mut TraitItemFn, hidden: &Ident, block: &ItemTrait, runtime: &Runtime) {
    let (arguments, signature) = (arguments(method), &method.sig);
    let span = hygienic(signature.ident.span());
    let (private, name, (_, of_trait, _)) = (
        runtime.at(span),
        &block.ident,
        block.generics.split_for_impl(),
    );
    let generics = signature.generics.params.iter().filter_map(|it| match it {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    });
    let mut call = quote_spanned!(span=> <Self as #name #of_trait>::#hidden::<#(#generics),*>(#(#arguments,)* #private::Checked {}));
    if let Safety::Unsafe(_) = signature.safety {
        call = quote_spanned!(span=> (unsafe { #call }));
    }
    let body = match &signature.output {
        _ if signature.asyncness.is_some() => quote_spanned!(span=> #call.await),
        ReturnType::Type(_, ty) if future_output(&signature.output).is_some() => match bare(ty) {
            Type::ImplTrait(_) => quote_spanned!(span=> async move { #call.await }),
            _ => quote_spanned!(span=> ::std::boxed::Box::pin(async move { #call.await })),
        },
        _ => call,
    };
    method.default = Some(syn::parse_quote_spanned!(span=> { #body }));
    method.semi_token = None;
}

/// Makes each parameter a plain name, and gives the values to hand on.
fn arguments(method: &mut TraitItemFn) -> Vec<TokenStream> {
    let read_later = read_after_the_body(&method.attrs);
    let each = method.sig.inputs.iter_mut().zip(0..).map(|(input, index)| {
        let typed = match input {
            FnArg::Typed(typed) => typed,
            FnArg::Receiver(receiver) => {
                receiver.mutability = None;
                let own = receiver.self_token;
                return quote!(#own);
            }
        };
        let name = match &*typed.pat {
            Pat::Ident(binding) => binding.ident.clone(),
            _ => local(&format!("argument{index}"), Span::call_site()),
        };
        *typed.pat = parse_quote!(#name);
        let conditions = typed.attrs.iter().filter(|it| it.path().is_ident("cfg"));
        match read_later.contains(&unraw(&name)) && !matches!(bare(&typed.ty), Type::Reference(_)) {
            true => quote_spanned!(hygienic(name.span())=> #(#conditions)* ::core::clone::Clone::clone(&#name)),
            false => quote!(#(#conditions)* #name),
        }
    });
    each.collect()
}

/// The arguments that `post`, its `resource` or `post_filter` reads. Any `impl` may consume what it is given.
fn read_after_the_body(attributes: &[Attribute]) -> Vec<String> {
    let own = attributes.iter().filter(|it| is_secured(it));
    let mut names = Vec::new();
    for args in own.flat_map(|it| Args::of(&it.meta)) {
        let later = [Stage::PostFilter, Stage::Post].map(|stage| args.rule(stage));
        let resource = args.rule(Stage::Post).and(args.resource.as_ref());
        let texts = later
            .into_iter()
            .flatten()
            .chain(resource.map(|it| &it.text));
        let paths = texts.flat_map(|text| text.rule.paths());
        names.extend(paths.filter_map(|path| path.argument().map(str::to_owned)));
    }
    names
}
