//! `#[rule]`. It makes two items of one name, so that one `use` imports both: a type with `allows`,
//! `require` and `permit`, and a function that other rules call as they would a predicate.

mod query;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use secure_core::__private::Visibility;
use secure_core::{Origin, Stage};
use secure_syntax::{
    Arguments, RuleArgs, RuleItem, RuleText, StatedRule, bare, is_secured, mentions, unraw,
};
use syn::{Ident, Type};

use crate::captures::borrows;
use crate::emit::{Emitter, Host};
use crate::runtime::{Private, Runtime, hygienic, local};
use crate::site;

/// On a mistake the items are still emitted, so that the rule's users show no errors.
pub fn expand(args: TokenStream, tokens: TokenStream) -> TokenStream {
    let item: RuleItem = match syn::parse2(tokens) {
        Ok(item) => item,
        Err(error) => return error.into_compile_error(),
    };
    let is_query = (args.clone().into_iter()).any(|token| token.to_string() == "query");
    let args =
        syn::parse2(args).and_then(|args: RuleArgs| item.validate(&args.text).map(|()| args));
    let error = args.as_ref().err().map(syn::Error::to_compile_error);
    let items = item.signature.receiver().is_none().then(|| {
        let (runtime, args) = (&Runtime::find(), args.as_ref().ok());
        Named::new(&item, runtime).items(args, args.map_or(is_query, |args| args.is_query))
    });
    quote!(#error #items)
}

struct Named<'a> {
    item: &'a RuleItem,
    runtime: &'a Runtime,
    arguments: Arguments,
    span: Span,
    private: Private,
    names: Vec<&'a Ident>,
    /// The parameters as they are declared, a reference to each, and the type of that.
    declared: Vec<TokenStream>,
    borrowed: Vec<TokenStream>,
    borrowed_types: Vec<TokenStream>,
}

/// Parameters as another rule passes them, perhaps inside an `Option` or a pointer: type parameters
/// for those layers, which rustc infers, the parameters, and the statements that take the values out.
struct Provided(Vec<Ident>, Vec<TokenStream>, Vec<TokenStream>);

impl<'a> Named<'a> {
    fn new(item: &'a RuleItem, runtime: &'a Runtime) -> Self {
        let span = hygienic(item.signature.ident.span());
        let sign = |ty| (!matches!(bare(ty), Type::Reference(_))).then(|| quote!(&));
        let each = || item.parameters().map(|(name, ty)| (name, ty, sign(ty)));
        Self {
            item,
            runtime,
            arguments: Arguments::of(&item.signature),
            span,
            private: runtime.at(span),
            names: each().map(|(name, ..)| name).collect(),
            declared: each().map(|(name, ty, _)| quote!(#name: #ty)).collect(),
            borrowed: each().map(|(name, _, sign)| quote!(#sign #name)).collect(),
            borrowed_types: each().map(|(_, ty, sign)| quote!(#sign #ty)).collect(),
        }
    }

    fn emitter(&'a self, text: &'a RuleText) -> Emitter<'a> {
        let mut emitter = Emitter::new(text, self.runtime);
        (emitter.host, emitter.arguments) = (Host::Rule, Some(&self.arguments));
        emitter
    }

    /// `args` is `None` for a rule that has an error.
    fn items(&self, args: Option<&RuleArgs>, is_query: bool) -> TokenStream {
        let (span, private, names) = (&self.span, &self.private, &self.names);
        let (declared, borrowed, borrowed_types) =
            (&self.declared, &self.borrowed, &self.borrowed_types);
        let (visibility, signature) = (&self.item.visibility, &self.item.signature);
        let (name, generics) = (&signature.ident, &signature.generics);
        let attributes = self.item.attributes.iter().filter(|it| !is_secured(it));
        let caller = local("caller", *span);
        let text = args.map(|args| &args.text);
        let doc = text.map_or_else(String::new, |text| format!("\nThe rule `{}`.", text.rule));
        let outcome = text.map_or(quote!(::core::unreachable!()), |text| {
            let (outcome, reason) = (self.emitter(text).outcome(), text.reason.iter());
            quote_spanned!(*span=> (#outcome) #(.because(::core::option::Option::Some(&#reason)))*)
        });
        let (site, no_cycle) = (self.site(args), self.refuse_cycles(text));
        let query = is_query.then(|| self.query(text));
        let permit = self.permit(text.is_some());
        let unknown = quote_spanned!(*span=> #private::Answer::UNKNOWN);
        let Provided(layers, parameters, unwrapping) = self.provided(0, &unknown);
        let own_parameters = generics.params.iter();
        quote_spanned! {*span=>
            #(#attributes)*
            #[doc = #doc]
            #[allow(non_camel_case_types)]
            #visibility enum #name {}

            #[doc(hidden)]
            #[inline]
            #[allow(dead_code)]
            #visibility fn #name<#(#own_parameters,)* #(#layers),*>(#caller: &#private::Authentication, #(#parameters),*) -> #private::Answer<#name> {
                #(#unwrapping)*
                #private::answer(#name::__outcome(#caller, (#(#names,)*)))
            }

            #[allow(dead_code)]
            const _: () = {
                #site
                #no_cycle
                #query

                impl ::core::marker::Copy for #name {}
                impl ::core::clone::Clone for #name { fn clone(&self) -> Self { *self } }
                impl ::core::fmt::Debug for #name {
                    fn fmt(&self, _: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { match *self {} }
                }

                impl #name {
                    /// Whether the current caller passes. It is not audited.
                    #[inline]
                    #[must_use = "this refuses nothing by itself: `require(..)?` does"]
                    #visibility fn allows #generics(#(#declared),*) -> ::core::primitive::bool {
                        __SECURE_SITE.allows(Self::__outcome, (#(#borrowed,)*))
                    }

                    #[doc = "Refuses the current caller unless they pass. It is audited.\n\n# Errors\n\nThe denial, with the rule's reason."]
                    #[inline]
                    #visibility fn require #generics(#(#declared),*) -> ::core::result::Result<(), #private::AccessDenied> {
                        __SECURE_SITE.require(Self::__outcome, (#(#borrowed,)*))
                    }

                    #permit

                    #[inline]
                    fn __outcome #generics(#caller: &#private::Authentication, (#(#names,)*): (#(#borrowed_types,)*)) -> #private::Outcome {
                        let _ = (#(&#names,)*);
                        #outcome
                    }
                }
            };
        }
    }

    /// A rule with several parameters has one that no call can meet, for the sake of its error.
    fn permit(&self, is_valid: bool) -> TokenStream {
        let (span, private, visibility) = (self.span, &self.private, &self.item.visibility);
        let output = quote_spanned!(span=> ::core::result::Result<#private::Permitted<__Value, Self>, #private::AccessDenied>);
        match &*self.borrowed_types {
            [] => TokenStream::new(),
            // The type of a function cannot have an `impl Trait` in it.
            [only] if mentions(only.clone(), "impl") => TokenStream::new(),
            [only] if is_valid => quote_spanned! {span=>
                #[doc = "As `require`, and gives the value back with the proof.\n\n# Errors\n\nThe denial."]
                #[inline]
                #visibility fn permit<__Value: #private::Subject<fn(&#private::Authentication, (#only,)) -> #private::Outcome>>(__secure_value: __Value) -> #output {
                    __Value::permit(__secure_value, &__SECURE_SITE, Self::__outcome)
                }
            },
            [_, others @ ..] => {
                let bound = is_valid.then(|| quote_spanned!(span=> : #private::OnlyParameter));
                let others = others
                    .iter()
                    .map(|_| quote_spanned!(span=> _: impl ::core::marker::Sized));
                quote_spanned! {span=>
                    #[doc(hidden)]
                    #visibility fn permit<__Value #bound>(_: __Value #(, #others)*) -> #output { ::core::unreachable!() }
                }
            }
        }
    }

    fn site(&self, args: Option<&RuleArgs>) -> TokenStream {
        let rule = args.map(|args| StatedRule {
            stage: Stage::Access,
            origin: Origin::NamedRule,
            text: args.text.clone(),
        });
        let parameters = self.names.iter().map(|name| unraw(name));
        let as_rule = [quote!(.as_rule(&[#(#parameters),*]))];
        let (signature, runtime, public) = (&self.item.signature, self.runtime, Visibility::Public);
        let items = site::items(signature, public, rule.as_slice(), &as_rule, runtime);
        let acknowledged =
            args.map(|it| site::acknowledged(&it.acknowledged, [it.text.literal.span()], runtime));
        quote!(#items #acknowledged)
    }

    /// Each rule's constant is made of those of the rules that it uses, so rustc cannot work it out for a cycle.
    fn refuse_cycles(&self, text: Option<&RuleText>) -> TokenStream {
        let (span, private) = (&self.span, &self.private);
        let (names, borrowed_types) = (&self.names, &self.borrowed_types);
        let (name, caller) = (&self.item.signature.ident, local("caller", *span));
        let Some(text) = text.filter(|text| text.rule.predicates().next().is_some()) else {
            return quote_spanned!(*span=> impl #private::NamedRule for #name {});
        };
        let answers = self.emitter(text).answers(text.rule.logic());
        let values = quote_spanned! {*span=>
            let (#caller, #(#names),*): (&#private::Authentication, #(#borrowed_types),*) = #private::no_value()?;
            let _ = (#(&#names,)*);
        };
        quote_spanned! {*span=>
            impl #private::NamedRule for #name {
                const A_RULE_CANNOT_USE_ITSELF: ::core::primitive::u8 = 0 #(| #private::uses(|| { #values #answers }))*;
            }

            const _: ::core::primitive::u8 = <#name as #private::NamedRule>::A_RULE_CANNOT_USE_ITSELF;
        }
    }

    /// The parameters from `first` on. `absent` is returned for a `None`.
    fn provided(&self, first: usize, absent: &TokenStream) -> Provided {
        let (span, private) = (self.span, &self.private);
        let (mut all_layers, mut parameters, mut unwrapping) = (Vec::new(), Vec::new(), Vec::new());
        let all = self.item.parameters().zip(&self.borrowed_types);
        for ((name, ty), borrowed) in all.skip(first) {
            let Some(target) = providable(ty) else {
                parameters.push(quote!(#name: #borrowed));
                continue;
            };
            let layers = all_layers.push_mut(format_ident!("__Layers{}", all_layers.len()));
            let provides = quote_spanned!(span=> #private::Provides::<#target, #layers>);
            parameters
                .push(quote_spanned!(span=> #name: &(impl #provides + ?::core::marker::Sized)));
            unwrapping.push(quote_spanned! {span=>
                let ::core::option::Option::Some(#name) = #provides::provide(#name) else { return #absent };
            });
        }
        Provided(all_layers, parameters, unwrapping)
    }
}

/// The type that a parameter holds or borrows, if an argument may have it in an `Option`. The others
/// need Rust's own coercions, or have a lifetime that a bound cannot leave out.
fn providable(ty: &Type) -> Option<&Type> {
    let target = match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => bare(&reference.elem),
        other => other,
    };
    (matches!(target, Type::Path(_)) && !borrows(target)).then_some(target)
}
