//! The statics that register a guarded function or `impl`, and what is acknowledged there.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::Visibility;
use secure_core::{Origin, Stage};
use secure_syntax::{
    Acknowledge, Enclosing, Guard, Owner, StatedRule, method_names, parameters, unraw,
};
use syn::{ItemImpl, Signature};

use crate::code::{Holder, code, has_code};
use crate::runtime::{Runtime, file_and_line, local, variant};

/// A statement that binds the local `site`.
pub fn declare(
    signature: &Signature,
    owner: Option<&Owner>,
    visibility: Visibility,
    guard: &Guard,
    runtime: &Runtime,
) -> TokenStream {
    let span = Span::mixed_site();
    let private = runtime.at(span);
    let definition = definition(signature, owner, visibility, &guard.rules, runtime);
    let places = guard.own_spans().chain([signature.ident.span()]);
    let acknowledged = acknowledged(&guard.acknowledged, places, runtime);
    let site = local("site", span);
    quote_spanned! {span=>
        let #site = {
            #definition
            #private::submit!(#private::Declared::Function(&__SECURE_SITE));
            #acknowledged
            &__SECURE_SITE
        };
    }
}

/// The static `__SECURE_SITE`. The `owner` is `None` if no block has told.
pub fn definition(
    signature: &Signature,
    owner: Option<&Owner>,
    visibility: Visibility,
    rules: &[StatedRule],
    runtime: &Runtime,
) -> TokenStream {
    let span = Span::mixed_site();
    let private = runtime.at(span);
    let in_block = owner.map(|owner| {
        let [type_name, trait_name] = [&owner.type_name, &owner.trait_name].map(optional);
        quote_spanned!(span=> .in_block(#type_name, #trait_name))
    });
    let stated = match rules {
        [] => None,
        [rule] if is_plain(rule) => {
            let (text, is_own) = (&rule.text.literal, rule.origin == Origin::Function);
            let at = file_and_line(text.span());
            Some(quote_spanned!(span=> .with_access(#text, #is_own, #at)))
        }
        _ => {
            let rules = rules.iter().map(|rule| stated(rule, signature, runtime));
            Some(quote_spanned!(span=> .with_rules(&[#(#rules),*])))
        }
    };
    let (name, at) = (
        unraw(&signature.ident),
        file_and_line(signature.ident.span()),
    );
    let (parameters, has_receiver) = (parameters(signature), signature.receiver().is_some());
    let visibility = variant(visibility);
    // rustc takes somewhat less time over calls with plain arguments than over nested literals.
    quote_spanned! {span=>
        static __SECURE_SITE: #private::Site = #private::Function::new(
            ::core::module_path!(),
            #name,
            #parameters,
            #has_receiver,
            #private::Visibility::#visibility,
            {
                fn marker() -> &'static str {
                    ::core::any::type_name_of_val(&marker)
                }
                marker
            },
            #at,
        ) #in_block #stated .site();
    }
}

/// Whether it is an `access` rule of which the text says all.
fn is_plain(rule: &StatedRule) -> bool {
    rule.stage == Stage::Access
        && matches!(rule.origin, Origin::Function | Origin::Block)
        && rule.text.reason.is_none()
        && !has_code(&rule.text.rule)
}

fn stated(rule: &StatedRule, signature: &Signature, runtime: &Runtime) -> TokenStream {
    let span = Span::mixed_site();
    let private = runtime.at(span);
    let (stage, origin) = (variant(rule.stage), variant(&rule.origin));
    let (text, reason) = (&rule.text.literal, optional(&rule.text.reason));
    let code = code(
        &rule.text,
        Holder::Function(&signature.generics),
        rule.depth,
        runtime,
    );
    let at = runtime.place(text.span());
    quote_spanned! {span=>
        #private::Stated {
            stage: #private::Stage::#stage,
            origin: &#private::Origin::#origin,
            text: #text,
            reason: #reason,
            code: #code,
            at: #at,
        }
    }
}

/// Registers a trait's `impl`, so that the default methods which it inherits can be judged.
pub fn implementation(block: &ItemImpl, enclosing: &Enclosing, runtime: &Runtime) -> TokenStream {
    let Owner {
        type_name,
        trait_name: Some(trait_name),
        ..
    } = Owner::of_impl(block)
    else {
        return TokenStream::new();
    };
    let (private, type_name) = (runtime.at(Span::mixed_site()), optional(&type_name));
    let methods = method_names(block);
    let access = optional(&enclosing.access.as_ref().map(|access| {
        let (text, code) = (
            &access.literal,
            code(access, Holder::Block, enclosing.depth, runtime),
        );
        quote!((#text, #code))
    }));
    let at = runtime.place(block.impl_token.span);
    quote! {
        #private::submit!(#private::Declared::Impl {
            module: ::core::module_path!(),
            type_name: #type_name,
            trait_name: #trait_name,
            methods: &[#(#methods),*],
            access: #access,
            at: #at,
        });
    }
}

/// Registers each acknowledgement that `verify()` needs, for the lines of `places`.
pub fn acknowledged(
    all: &[Acknowledge],
    places: impl Iterator<Item = Span>,
    runtime: &Runtime,
) -> TokenStream {
    let private = runtime.at(Span::mixed_site());
    let places: Vec<_> = places.collect();
    let needed = all.iter().filter(|given| !given.warning.needs_source());
    let each = needed.map(|Acknowledge { warning, reason }| {
        let (warning, places) = (variant(warning), places.iter().map(|span| runtime.place(*span)));
        quote! {
            #private::submit!(#private::Declared::Acknowledged(#private::Warning::#warning, #reason, &[#(#places),*]));
        }
    });
    each.collect()
}

fn optional(name: &Option<impl ToTokens>) -> TokenStream {
    match name {
        Some(name) => quote!(::core::option::Option::Some(#name)),
        None => quote!(::core::option::Option::None),
    }
}
