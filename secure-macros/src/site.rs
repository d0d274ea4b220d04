//! Registers a guarded function or `impl`, and what is acknowledged there.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::Visibility;
use secure_core::{Origin, Stage};
use secure_syntax::{
    Acknowledge, Enclosing, Guard, Owner, StatedRule, methods, parameters, takes_mut, unraw,
};
use syn::{ItemImpl, Signature};

use crate::emit::Emitter;
use crate::runtime::{Runtime, file_and_line, variant};

/// The [`items`] of a guarded function. The `owner` is `None` if no block has told.
pub fn declare(
    signature: &Signature,
    owner: Option<&Owner>,
    visibility: Visibility,
    guard: &Guard,
    runtime: &Runtime,
) -> TokenStream {
    let span = Span::mixed_site();
    let in_block = owner.map(|owner| {
        let [type_name, trait_name] = [&owner.type_name, &owner.trait_name].map(optional);
        quote_spanned!(span=> .in_block(#type_name, #trait_name))
    });
    let inherits = guard.inherits.then(|| quote_spanned!(span=> .inherits()));
    let writes = guard.sees_result() && takes_mut(signature);
    let writes = writes.then(|| quote_spanned!(span=> .takes_mut()));
    let replaced = guard.replaced.iter().map(|text| {
        let rule = Emitter::new(text, runtime).named(Stage::Access, &Origin::Block);
        quote_spanned!(span=> .replaced #rule)
    });
    let more = Vec::from_iter(
        [in_block, inherits, writes]
            .into_iter()
            .flatten()
            .chain(replaced),
    );
    let items = items(signature, visibility, guard.stated(), &more, runtime);
    let places = guard
        .own_spans
        .iter()
        .copied()
        .chain([signature.ident.span()]);
    let acknowledged = acknowledged(&guard.acknowledged, places, runtime);
    quote!(#items #acknowledged)
}

/// The static `__SECURE_SITE`, and the function that registers it before `main`. `more` are further
/// calls on its `Registration`.
///
/// `inventory` uses the same sections of the linker. Its three further items, for each function, would
/// double what a role rule costs to compile.
pub fn items<'a>(
    signature: &Signature,
    visibility: Visibility,
    rules: impl Iterator<Item = &'a StatedRule>,
    more: &[TokenStream],
    runtime: &Runtime,
) -> TokenStream {
    let (span, visibility) = (Span::mixed_site(), variant(visibility));
    let (private, name) = (runtime.at(span), unraw(&signature.ident));
    let at = file_and_line(signature.ident.span());
    let (parameters, has_receiver) = (parameters(signature), signature.receiver().is_some());
    let emitter = |rule| Emitter::new(rule, runtime);
    let rules = rules.map(|it| emitter(&it.text).stated_on_function(it, &signature.generics));
    quote_spanned! {span=>
        static __SECURE_SITE: #private::Site = #private::Site::NEW;

        extern "C" fn __secure_register() {
            let mut __secure_function = __SECURE_SITE.register(__secure_register, ::core::module_path!(), #name, #parameters, #has_receiver, #private::Visibility::#visibility, #at);
            #(__secure_function.rule #rules;)*
            #(__secure_function #more;)*
        }

        #[used]
        #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs"))]
        #[cfg_attr(not(any(windows, target_vendor = "apple")), unsafe(link_section = ".init_array"))]
        static __SECURE_AT_START: extern "C" fn() = __secure_register;
    }
}

/// Registers a trait's `impl`, so that the default methods which it inherits can be judged.
pub fn implementation(block: &ItemImpl, enclosing: &Enclosing, runtime: &Runtime) -> TokenStream {
    let owner = Owner::of_impl(block);
    let (type_name, Some(trait_name)) = (optional(&owner.type_name), &owner.trait_name) else {
        return TokenStream::new();
    };
    let stated = |(origin, text)| Emitter::new(text, runtime).stated_alone(&origin, |_| false);
    let (rules, inherits) = (enclosing.rules().map(stated), enclosing.inherits);
    let methods = methods(block).map(|method| {
        // A program without `inherit` may pass the strict checks only because these are not heeded.
        let conditions = (method.attrs.iter()).filter(|it| inherits && it.path().is_ident("cfg"));
        let name = unraw(&method.sig.ident);
        quote!(#(#conditions)* #name)
    });
    let marker = optional(&inherits.then(|| quote!(::core::any::type_name_of_val(&|| ()))));
    let at = runtime.at_line(block.impl_token.span);
    runtime.submit([quote!(implementation(::core::module_path!(), (#type_name, #trait_name), &[#(#methods),*], &[#(#rules),*], #marker, #at))])
}

/// Registers each acknowledgement that `verify()` needs, for the lines of `spans`.
pub fn acknowledged(
    all: &[Acknowledge],
    spans: impl IntoIterator<Item = Span>,
    runtime: &Runtime,
) -> TokenStream {
    let needed = all.iter().filter(|given| !given.warning.needs_source());
    runtime.submit(spans.into_iter().flat_map(|span| {
        needed.clone().map(move |Acknowledge { warning, reason }| {
            let (private, at) = (runtime.private(), runtime.at_line(span));
            let warning = variant(warning);
            quote!(acknowledge(#private::Warning::#warning, #reason, #at))
        })
    }))
}

fn optional(name: &Option<impl ToTokens>) -> TokenStream {
    match name {
        Some(name) => quote!(::core::option::Option::Some(#name)),
        None => quote!(::core::option::Option::None),
    }
}
