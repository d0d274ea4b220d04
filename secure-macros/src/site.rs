//! The static that registers a guarded function.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use secure_core::Origin;
use secure_syntax::{Guard, Owner, parameters, unraw};

use crate::function::Function;
use crate::runtime::{Runtime, local};

/// A statement that binds the local `site`.
pub fn declare(function: &Function<'_>, guard: &Guard, runtime: &Runtime) -> TokenStream {
    let span = Span::mixed_site();
    let private = runtime.at(span);
    let signature = &*function.signature;
    let owner = match function.owner {
        Some(owner) => {
            let [type_name, trait_name] = [&owner.type_name, &owner.trait_name].map(optional);
            quote_spanned!(span=> #private::Owner::Known(#type_name, #trait_name))
        }
        None => {
            let has_receiver = signature.receiver().is_some();
            quote_spanned! {span=>
                #private::Owner::Around {
                    marker: {
                        fn marker() -> &'static str {
                            ::core::any::type_name_of_val(&marker)
                        }
                        marker
                    },
                    has_receiver: #has_receiver,
                }
            }
        }
    };
    let rules = guard.rules.iter().map(|rule| {
        let stage = variant(rule.stage);
        let from_block = rule.origin == Origin::Block;
        let text = &rule.text.literal;
        let at = runtime.place(text.span());
        quote_spanned! {span=>
            #private::Stated {
                stage: #private::Stage::#stage,
                from_block: #from_block,
                text: #text,
                at: #at,
            }
        }
    });
    let name = unraw(&signature.ident);
    let parameters = parameters(signature);
    let visibility = variant(Owner::reach(function.owner, function.visibility));
    let at = runtime.place(signature.ident.span());
    let site = local("site", span);
    quote_spanned! {span=>
        let #site = {
            static __SECURE_SITE: #private::Site = #private::Site::new(#private::Function {
                module: ::core::module_path!(),
                owner: #owner,
                name: #name,
                parameters: #parameters,
                visibility: #private::Visibility::#visibility,
                at: #at,
                rules: &[#(#rules),*],
            });
            #private::submit!(#private::Declared::Function(&__SECURE_SITE));
            &__SECURE_SITE
        };
    }
}

/// The name of a field-less variant, which the runtime re-exports with its enum.
pub fn variant(value: impl std::fmt::Debug) -> syn::Ident {
    format_ident!("{}", format!("{value:?}"))
}

fn optional(name: &Option<String>) -> TokenStream {
    match name {
        Some(name) => quote!(::core::option::Option::Some(#name)),
        None => quote!(::core::option::Option::None),
    }
}
