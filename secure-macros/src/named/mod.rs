//! `#[rule]`. It makes two items of one name, so that one `use` imports both: a type with `allows`
//! and `require`, and a function that other rules call as they would a predicate.

mod queried;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use secure_core::__private::{Expr, Visibility};
use secure_core::{Origin, Stage};
use secure_syntax::{Arguments, Owner, RuleArgs, RuleItem, RuleText, StatedRule, bare, unraw};
use syn::visit::Visit;
use syn::{Ident, Lifetime, Type, TypeReference};

use crate::condition::{Condition, Host};
use crate::runtime::{Runtime, hygienic, local};
use crate::site;
use crate::values::Values;

/// On a mistake the items are still emitted, so that the rule's users show no errors.
pub fn expand(args: TokenStream, tokens: TokenStream) -> TokenStream {
    let item: RuleItem = match syn::parse2(tokens) {
        Ok(item) => item,
        Err(error) => return error.into_compile_error(),
    };
    let named = Named {
        item: &item,
        runtime: &Runtime::find(),
    };
    let is_query = (args.clone().into_iter()).any(|token| token.to_string() == "query");
    let args =
        syn::parse2(args).and_then(|args: RuleArgs| item.validate(&args.text).map(|()| args));
    match args {
        Ok(args) => {
            let items = named.items(&named.decision(&args));
            let query = args.is_query.then(|| named.query(Some(&args.text)));
            quote!(#items #query)
        }
        Err(error) if item.signature.receiver().is_some() => error.into_compile_error(),
        Err(error) => {
            let (error, items) = (error.into_compile_error(), named.items(&Decision::broken()));
            let query = is_query.then(|| named.query(None));
            quote!(#error #items #query)
        }
    }
}

/// The parts of the generated code that depend on the rule's text.
struct Decision {
    doc: String,
    site: TokenStream,
    outcome: TokenStream,
    /// The constant of each rule that it may use.
    uses: Vec<TokenStream>,
}

impl Decision {
    fn broken() -> Self {
        let never = quote!(::core::unreachable!());
        Self {
            doc: String::new(),
            site: never.clone(),
            outcome: never,
            uses: Vec::new(),
        }
    }
}

/// Parameters that take their values out of any `Option` or pointer.
struct Lent {
    /// Type parameters, which rustc infers.
    ways: Vec<Ident>,
    parameters: Vec<TokenStream>,
    /// The statements that take the values out.
    found: Vec<TokenStream>,
}

struct Named<'a> {
    item: &'a RuleItem,
    runtime: &'a Runtime,
}

impl Named<'_> {
    fn condition<'a>(&'a self, text: &'a RuleText, arguments: &'a Arguments) -> Condition<'a> {
        Condition {
            parts: text.rule.caller_parts(),
            values: Values {
                arguments: Some(arguments),
                ..Values::without_call(self.runtime, text.literal.span(), None)
            },
            rule: &text.rule,
            host: Host::Rule,
        }
    }

    fn decision(
        &self,
        RuleArgs {
            text, acknowledged, ..
        }: &RuleArgs,
    ) -> Decision {
        let (signature, runtime) = (&self.item.signature, self.runtime);
        let arguments = Arguments::of(signature);
        let condition = self.condition(text, &arguments);
        let (span, private) = condition.values.names();
        let [site, caller] = ["site", "caller"].map(|name| local(name, span));
        let outcome = match (&text.rule, condition.outcome()) {
            (Expr::PermitAll, _) => {
                quote_spanned!(span=> #private::Outcome::of(::core::option::Option::Some(true)))
            }
            (_, outcome) => quote_spanned! {span=>
                let #site = Self::__site();
                #site.answer(|#caller| #outcome)
            },
        };

        let (names, types) = self.borrowed();
        let uses = text.rule.nodes().into_iter().filter_map(|term| match term {
            Expr::Predicate(call) => Some(condition.answer(call)),
            _ => None,
        });
        let uses = uses.map(|answer| {
            quote_spanned! {span=>
                #private::uses(|| {
                    let #caller: &#private::SecurityContext = #private::no_value()?;
                    #(let #names: #types = #private::no_value()?;)*
                    let _ = (#(&#names,)*);
                    #answer
                })
            }
        });

        let rule = StatedRule {
            stage: Stage::Access,
            origin: Origin::NamedRule,
            text: text.clone(),
            depth: None,
        };
        let definition = site::definition(
            signature,
            Some(&Owner::default()),
            Visibility::Public,
            &[rule],
            runtime,
        );
        let acknowledged =
            site::acknowledged(acknowledged, [text.literal.span()].into_iter(), runtime);
        let parameters = names.iter().map(|name| unraw(name));
        Decision {
            doc: format!("\nThe rule `{}`.", text.rule),
            site: quote_spanned! {Span::mixed_site()=>
                #definition
                #private::submit!(#private::Declared::Rule(&__SECURE_SITE, &[#(#parameters),*]));
                #acknowledged
                &__SECURE_SITE
            },
            outcome,
            uses: uses.collect(),
        }
    }

    fn items(
        &self,
        Decision {
            doc,
            site,
            outcome,
            uses,
        }: &Decision,
    ) -> TokenStream {
        let RuleItem {
            attributes,
            visibility,
            signature,
            ..
        } = self.item;
        let attributes = attributes
            .iter()
            .filter(|attribute| !secure_syntax::is_secured(attribute));
        let (name, generics) = (&signature.ident, &signature.generics);
        let span = hygienic(name.span());
        let private = self.runtime.at(span);
        let (names, borrowed) = self.borrowed();
        let (declared, passed) = self.declared();
        let decide = quote_spanned!(span=> Self::__outcome(#(#passed),*));
        let predicate = self.predicate();
        quote_spanned! {span=>
            #(#attributes)*
            #[doc = #doc]
            #[allow(non_camel_case_types)]
            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            #visibility enum #name {}

            #[allow(dead_code)]
            impl #name {
                /// Whether the current caller passes. It is not audited.
                #[inline]
                #[must_use = "this refuses nothing by itself: `require(..)?` does"]
                #visibility fn allows #generics(#(#declared),*) -> ::core::primitive::bool {
                    #decide.is(true)
                }

                /// Refuses the current caller unless they pass. It is audited.
                ///
                /// # Errors
                ///
                /// The denial, with the rule's reason.
                #[inline]
                #visibility fn require #generics(#(#declared),*) -> ::core::result::Result<(), #private::AccessDenied> {
                    Self::__site().conclude(#private::Stage::Access, #decide)
                }

                #[inline]
                fn __site() -> &'static #private::Site {
                    #site
                }

                #[inline]
                fn __outcome #generics(#(#names: #borrowed),*) -> #private::Outcome {
                    let _ = (#(&#names,)*);
                    #outcome
                }
            }

            impl #private::NamedRule for #name {
                const A_RULE_CANNOT_USE_ITSELF: ::core::primitive::u8 = 0 #(| #uses)*;
            }

            const _: ::core::primitive::u8 = <#name as #private::NamedRule>::A_RULE_CANNOT_USE_ITSELF;

            #predicate
        }
    }

    fn predicate(&self) -> TokenStream {
        let RuleItem {
            visibility,
            signature,
            ..
        } = self.item;
        let (name, generics) = (&signature.ident, signature.generics.params.iter());
        let span = hygienic(name.span());
        let private = self.runtime.at(span);
        let (names, _) = self.borrowed();
        let unknown = quote_spanned!(span=> #private::answer(#private::Outcome::UNKNOWN));
        let Lent {
            ways,
            parameters,
            found,
        } = self.lent(0, &unknown);
        quote_spanned! {span=>
            #[doc(hidden)]
            #[inline]
            #[allow(dead_code)]
            #visibility fn #name<#(#generics,)* #(#ways),*>(_: &#private::Authentication, #(#parameters),*) -> #private::Answer<#name> {
                #(#found)*
                #private::answer(#name::__outcome(#(#names),*))
            }
        }
    }

    /// The parameters from `first` on, as another rule passes them. `absent` is returned for a `None`.
    fn lent(&self, first: usize, absent: &TokenStream) -> Lent {
        let span = hygienic(self.item.signature.ident.span());
        let private = self.runtime.at(span);
        let (mut ways, mut parameters, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for ((parameter, ty), borrowed) in self.item.parameters().zip(self.borrowed().1).skip(first)
        {
            let Some(target) = lendable(ty) else {
                parameters.push(quote!(#parameter: #borrowed));
                continue;
            };
            let way = format_ident!("__Way{}", ways.len());
            parameters.push(quote_spanned!(span=> #parameter: &(impl #private::Lends<#target, #way> + ?::core::marker::Sized)));
            found.push(quote_spanned! {span=>
                let ::core::option::Option::Some(#parameter) = #private::Lends::<#target, #way>::lend(#parameter) else {
                    return #absent;
                };
            });
            ways.push(way);
        }
        Lent {
            ways,
            parameters,
            found,
        }
    }

    /// The parameters as they are declared, and a reference to each.
    fn declared(&self) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let parameters = self.item.parameters().map(|(name, ty)| match bare(ty) {
            Type::Reference(_) => (quote!(#name: #ty), quote!(#name)),
            _ => (quote!(#name: #ty), quote!(&#name)),
        });
        parameters.unzip()
    }

    /// The parameters' names, and their types as references.
    fn borrowed(&self) -> (Vec<&Ident>, Vec<TokenStream>) {
        let parameters = self.item.parameters().map(|(name, ty)| match bare(ty) {
            Type::Reference(_) => (name, quote!(#ty)),
            _ => (name, quote!(&#ty)),
        });
        parameters.unzip()
    }
}

/// The type that a parameter holds or borrows, if an argument may have it in an `Option`. The others
/// need Rust's own coercions, or have a lifetime that a bound cannot leave out.
fn lendable(ty: &Type) -> Option<&Type> {
    struct Borrows(bool);

    impl Visit<'_> for Borrows {
        fn visit_lifetime(&mut self, _: &Lifetime) {
            self.0 = true;
        }

        fn visit_type_reference(&mut self, _: &TypeReference) {
            self.0 = true;
        }
    }

    let target = match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => bare(&reference.elem),
        other => other,
    };
    let mut borrows = Borrows(false);
    borrows.visit_type(target);
    (matches!(target, Type::Path(_)) && !borrows.0).then_some(target)
}
