//! `#[rule]`. It makes two items of one name, so that one `use` imports both: a type with `allows`,
//! `require` and `permit`, and a function that other rules call as they would a predicate.

mod policy;
mod query;
mod resource;
mod ways;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use secure_core::__private::{Input, Visibility};
use secure_core::{Origin, Stage};
use secure_syntax::{
    Arguments, Resource, RuleArgs, RuleItem, RuleText, StatedRule, bare, is_secured, unraw,
};
use syn::spanned::Spanned;
use syn::{Ident, Type};

use self::policy::Apart;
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
    let args = syn::parse2(args).and_then(|args: RuleArgs| item.validate(&args).map(|()| args));
    let error = args.as_ref().err().map(syn::Error::to_compile_error);
    let items = item.signature.receiver().is_none().then(|| {
        let (runtime, args) = (&Runtime::find(), args.as_ref().ok());
        let resource = args.and_then(|args| args.resource.as_ref());
        Named::new(&item, resource, runtime)
            .items(args, args.map_or(is_query, |args| args.is_query))
    });
    quote!(#error #items)
}

struct Named<'a> {
    item: &'a RuleItem,
    resource: Option<&'a Resource>,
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
    fn new(item: &'a RuleItem, resource: Option<&'a Resource>, runtime: &'a Runtime) -> Self {
        let span = hygienic(item.signature.ident.span());
        let sign = |ty| (!matches!(bare(ty), Type::Reference(_))).then(|| quote!(&));
        let borrow = |name, ty| match bare(ty) {
            Type::Reference(it) if it.mutability.is_some() => quote!(&mut *#name),
            Type::Reference(_) => quote!(#name),
            _ => quote!(&#name),
        };
        let each = || item.parameters().map(|(name, ty)| (name, ty, sign(ty)));
        Self {
            item,
            resource,
            runtime,
            arguments: Arguments::of(&item.signature),
            span,
            private: runtime.at(span),
            names: each().map(|(name, ..)| name).collect(),
            declared: each().map(|(name, ty, _)| quote!(#name: #ty)).collect(),
            borrowed: each().map(|(name, ty, _)| borrow(name, ty)).collect(),
            borrowed_types: each().map(|(_, ty, sign)| quote!(#sign #ty)).collect(),
        }
    }

    fn emitter(&'a self, text: &'a RuleText) -> Emitter<'a> {
        let mut emitter = Emitter::new(text, self.runtime);
        (emitter.host, emitter.arguments) = (Host::Rule, Some(&self.arguments));
        emitter.result = self.item.result();
        emitter.decision = text.may_ask_table().then(|| self.decision());
        emitter
    }

    /// The type of what the rule comes to, before any table is asked.
    fn decision(&self) -> TokenStream {
        let (name, private) = (&self.item.signature.ident, &self.private);
        quote_spanned!(self.span=> <#name as #private::NamedRule>::Decision)
    }

    /// The type of its predicates' errors, if they can fail.
    fn error(&self) -> Option<TokenStream> {
        let result = self.item.result()?;
        let private = self.runtime.at(result.span());
        Some(quote_spanned!(result.span()=> <#result as #private::Fails>::Error))
    }

    /// The type `ty`, in a `Result` if the rule can fail.
    fn or_error(&self, ty: TokenStream) -> TokenStream {
        match self.error() {
            Some(error) => quote_spanned!(self.span=> ::core::result::Result<#ty, #error>),
            None => ty,
        }
    }

    /// A value of such a type.
    fn ok(&self, value: TokenStream) -> TokenStream {
        match self.item.result() {
            Some(_) => quote_spanned!(self.span=> ::core::result::Result::Ok(#value)),
            None => value,
        }
    }

    /// What follows a call of one of the rule's functions to get at that value: `.await`, and then `?`.
    fn suffixes(&self) -> [Option<TokenStream>; 2] {
        let awaited = (self.item.signature.asyncness).map(|_| quote_spanned!(self.span=> .await));
        [
            awaited,
            self.item.result().map(|_| quote_spanned!(self.span=> ?)),
        ]
    }

    /// `args` is `None` for a rule that has an error.
    fn items(&self, args: Option<&RuleArgs>, is_query: bool) -> TokenStream {
        let (span, private, names) = (&self.span, &self.private, &self.names);
        let borrowed_types = &self.borrowed_types;
        let (visibility, signature) = (&self.item.visibility, &self.item.signature);
        let (name, generics, asyncness) =
            (&signature.ident, &signature.generics, &signature.asyncness);
        let attributes = self.item.attributes.iter().filter(|it| !is_secured(it));
        let caller = local("caller", *span);
        let text = args.map(|args| &args.text);
        let doc = text.map_or_else(String::new, |text| format!("\nThe rule `{}`.", text.rule));
        let outcome = text.map_or(quote!(::core::unreachable!()), |text| {
            let outcome = self.emitter(text).outcome();
            self.ok(match &text.reason {
                Some(_) => quote_spanned!(*span=> (#outcome).named(__SECURE_SITE.reason())),
                None => quote_spanned!(*span=> (#outcome).named(#private::None)),
            })
        });
        let query = is_query.then(|| self.query(text));
        let (ways, [awaited, or_return]) = (self.ways(text), self.suffixes());
        let unknown = |place| {
            self.ok(quote_spanned!(*span=> #private::answer(#private::Outcome::absent(#place))))
        };
        let Apart { shape, fill } = self.apart(text).unwrap_or_default();
        let (site, needs) = (self.site(args), self.needs(text, &shape));
        let answer = self.ok(quote_spanned!(*span=> #private::answer(#name::__outcome(#caller, (#(#names,)*)) #awaited #or_return)));
        let answer_type = self.or_error(quote_spanned!(*span=> #private::Answer<#name>));
        let decision = self.or_error(self.decision());
        let Provided(layers, parameters, unwrapping) = self.provided(0, unknown);
        let own_parameters = generics.params.iter();
        quote_spanned! {*span=>
            #(#attributes)*
            #[doc = #doc]
            #[allow(non_camel_case_types)]
            #visibility enum #name {}

            #[doc(hidden)]
            #[inline]
            #[allow(dead_code)]
            #visibility #asyncness fn #name<#(#own_parameters,)* #(#layers),*>(#caller: &#private::Authentication, #(#parameters),*) -> #answer_type {
                #(#unwrapping)*
                #answer
            }

            #[allow(dead_code)]
            const _: () = {
                #site
                #needs
                #query

                impl ::core::marker::Copy for #name {}
                impl ::core::clone::Clone for #name { fn clone(&self) -> Self { *self } }
                impl ::core::fmt::Debug for #name {
                    fn fmt(&self, _: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { match *self {} }
                }

                impl #name {
                    #ways

                    #[inline]
                    #asyncness fn __outcome #generics(#caller: &#private::Authentication, (#(#names,)*): (#(#borrowed_types,)*)) -> #decision {
                        let _ = (#(&#names,)*);
                        #fill
                        #outcome
                    }
                }
            };
        }
    }

    fn site(&self, args: Option<&RuleArgs>) -> TokenStream {
        let rule = args.map(|args| StatedRule {
            stage: Stage::Access,
            origin: Origin::NamedRule,
            text: args.text.clone(),
        });
        let parameters = self.names.iter().map(|name| unraw(name));
        let (name, private) = (&self.item.signature.ident, &self.private);
        let calls = args.and_then(|args| args.text.rule.predicates().next());
        let callees = calls.map_or(quote!(&[]), |_| {
            quote_spanned!(self.span=> <#name as #private::NamedRule>::A_RULE_CANNOT_USE_ITSELF.callees)
        });
        let as_rule = [quote!(.as_rule(&[#(#parameters),*], #callees))];
        let (signature, runtime, public) = (&self.item.signature, self.runtime, Visibility::Public);
        let items = site::items(signature, public, rule.iter(), &as_rule, runtime);
        let acknowledged =
            args.map(|it| site::acknowledged(&it.acknowledged, [it.text.literal.span()], runtime));
        quote!(#items #acknowledged)
    }

    /// Whether the rule needs a database. That depends on the rules that it uses, so rustc cannot work it out for a cycle.
    fn needs(&self, text: Option<&RuleText>, shape: &TokenStream) -> TokenStream {
        let (span, private) = (&self.span, &self.private);
        let name = &self.item.signature.ident;
        let text = text.filter(|text| text.may_ask_table());
        let asks_table = text.is_some_and(|text| text.rule.reads(Input::Table));
        let callees = text.map_or(quote!(&[]), |text| {
            self.emitter(text).callees(&self.stand_ins())
        });
        let decision = match text {
            Some(_) => {
                quote_spanned!(*span=> <#private::AsksTable<{ <#name as #private::NamedRule>::A_RULE_CANNOT_USE_ITSELF.asks_table }> as #private::Decides>::Decision)
            }
            None => quote_spanned!(*span=> #private::Outcome),
        };
        quote_spanned! {*span=>
            impl #private::NamedRule for #name {
                const A_RULE_CANNOT_USE_ITSELF: #private::Outline = #private::outline(&__SECURE_SITE, #asks_table, #callees);

                type Decision = #decision;

                #shape
            }
        }
    }

    /// Declares the caller and the parameters, in a closure that is only there for its type.
    fn stand_ins(&self) -> TokenStream {
        let (private, caller) = (&self.private, local("caller", self.span));
        let (names, borrowed_types) = (&self.names, &self.borrowed_types);
        quote_spanned! {self.span=>
            let (#caller, #(#names),*): (&#private::Authentication, #(#borrowed_types),*) = #private::no_value()?;
            let _ = (#(&#names,)*);
        }
    }

    /// The parameters from `first` on. What `absent` gives for its place is returned for a `None`.
    fn provided(&self, first: usize, absent: impl Fn(u8) -> TokenStream) -> Provided {
        let (span, private) = (self.span, &self.private);
        let (mut all_layers, mut parameters, mut unwrapping) = (Vec::new(), Vec::new(), Vec::new());
        let all = self.item.parameters().zip(&self.borrowed_types);
        for (place, ((name, ty), borrowed)) in all.enumerate().skip(first) {
            let Some(target) = providable(ty) else {
                parameters.push(quote!(#name: #borrowed));
                continue;
            };
            let layers = all_layers.push_mut(format_ident!("__Layers{}", all_layers.len()));
            let absent = absent(place.try_into().unwrap_or(u8::MAX));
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
