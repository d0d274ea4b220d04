//! The ways to ask a named rule: `allows`, `require` and `permit`, and their kin that take a database.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_syntax::{RuleText, bare, mentions};
use syn::{Ident, Type};

use super::Named;
use crate::captures::borrows;
use crate::runtime::{Runtime, local};

const ALLOWS: &str = "Whether the current caller passes. It is not audited.";
const REQUIRE: &str = "Refuses the current caller unless they pass. It is audited.\n\n# Errors\n\nThe denial, with the rule's reason.";
const PERMIT: &str =
    "As `require`, and gives the value back with the proof.\n\n# Errors\n\nThe denial.";
const UNUSED: &str = "this refuses nothing by itself: `require(..)?` does";

/// How the first parameter is taken when it is given as any type that borrows as it.
struct Lending {
    /// That on the type `__Value`.
    bound: TokenStream,
    /// The rule's decision on the local `value`, which is a `&__Value`.
    decision: TokenStream,
}

impl Named<'_> {
    /// `text` is `None` for a rule that has an error.
    pub(super) fn ways(&self, text: Option<&RuleText>) -> TokenStream {
        let (name, private, decision) =
            (&self.item.signature.ident, &self.private, self.decision());
        let may_ask_table = text.is_some_and(RuleText::may_ask_table);
        // With the `for`, rustc holds this against a call, and not against the function.
        let bound = may_ask_table.then(|| quote_spanned!(self.span=> where for<'__any> #decision: #private::NeedsNoTable<#name>));
        let alone = match self.is_plain() {
            true => self.plain(bound.as_ref(), text.is_some()),
            false => self.awaiting_or_failing(bound.as_ref()),
        };
        let in_database =
            (may_ask_table || Runtime::for_queries().is_some()).then(|| self.in_database());
        let no_permit =
            (self.names.len() > 1 || text.is_none()).then(|| self.no_permit(text.is_some()));
        quote!(#alone #no_permit #in_database)
    }

    pub(super) fn is_plain(&self) -> bool {
        self.item.signature.asyncness.is_none() && self.item.result().is_none()
    }

    pub(super) fn has_mut_parameter(&self) -> bool {
        (self.item.parameters())
            .any(|(_, ty)| matches!(bare(ty), Type::Reference(it) if it.mutability.is_some()))
    }

    fn plain(&self, bound: Option<&TokenStream>, is_valid: bool) -> TokenStream {
        let (span, private, visibility) = (self.span, &self.private, &self.item.visibility);
        let (declared, borrowed, generics) = (
            &self.declared,
            &self.borrowed,
            &self.item.signature.generics,
        );
        let (decision, resource) = (self.decision(), self.resource());
        let (names_row, of_value) = self.resource_of_value();
        let permit = self.only_parameter().filter(|_| is_valid).map(|only| quote_spanned! {span=>
            #[doc = #PERMIT]
            #[inline]
            #visibility fn permit<__Value: #private::Subject<fn(&#private::Authentication, (#only,)) -> #decision> #names_row>(__secure_value: __Value)
                -> ::core::result::Result<#private::Permitted<__Value, Self>, #private::AccessDenied> #bound
            {
                __Value::permit(__secure_value, &__SECURE_SITE, Self::__outcome, #of_value)
            }
        });
        quote_spanned! {span=>
            #[doc = #ALLOWS]
            #[inline]
            #[must_use = #UNUSED]
            #visibility fn allows #generics(#(#declared),*) -> ::core::primitive::bool #bound {
                __SECURE_SITE.allows(Self::__outcome, (#(#borrowed,)*))
            }

            #[doc = #REQUIRE]
            #[inline]
            #visibility fn require #generics(#(#declared),*) -> ::core::result::Result<(), #private::AccessDenied> #bound {
                __SECURE_SITE.conclude(0, __SECURE_SITE.required(Self::__outcome, (#(#borrowed,)*)), #resource)
            }

            #permit
        }
    }

    /// The type of a function cannot have an `impl Trait` in it.
    fn only_parameter(&self) -> Option<&TokenStream> {
        let [only] = self.borrowed_types.as_array()?;
        (!mentions(only.clone(), "impl")).then_some(only)
    }

    /// A `permit` that no call can meet, for the sake of its error.
    fn no_permit(&self, is_valid: bool) -> TokenStream {
        let (span, private, visibility) = (self.span, &self.private, &self.item.visibility);
        let bound = is_valid.then(|| quote_spanned!(span=> : #private::OnlyParameter));
        let others = (self.names.iter().skip(1))
            .map(|_| quote_spanned!(span=> _: impl ::core::marker::Sized));
        let is_taken = !self.is_plain() && self.only_parameter().is_some();
        TokenStream::from_iter((!is_taken).then(|| quote_spanned! {span=>
            #[doc(hidden)]
            #visibility fn permit<__Value #bound>(_: __Value #(, #others)*)
                -> ::core::result::Result<#private::Permitted<__Value, Self>, #private::AccessDenied> { ::core::unreachable!() }
        }))
    }

    fn awaiting_or_failing(&self, bound: Option<&TokenStream>) -> TokenStream {
        let (span, private, visibility) = (self.span, &self.private, &self.item.visibility);
        let (declared, asyncness, value) = (
            &self.declared,
            &self.item.signature.asyncness,
            self.local("value"),
        );
        let error = self
            .error()
            .unwrap_or(quote_spanned!(span=> #private::AccessDenied));
        let alone =
            |decision: TokenStream| quote_spanned!(span=> #private::Decision::alone(#decision));
        let outcome = alone(self.decide());
        let (allows, require) = (
            self.ok(quote_spanned!(span=> #outcome.is(true))),
            self.audited(&outcome, &self.resource()),
        );
        let flag = self.or_error(quote_spanned!(span=> ::core::primitive::bool));
        let permit = self.only_parameter().and(self.lending()).map(|Lending { bound: lends, decision }| {
            let (names_row, of_value) = self.resource_of_value();
            let resource = quote_spanned!(span=> || (#of_value)(&#value));
            let require = self.audited(&alone(quote_spanned!(span=> { let #value = &#value; #decision })), &resource);
            quote_spanned! {span=>
                #[doc = #PERMIT]
                #visibility #asyncness fn permit<__Value: #lends #names_row>(#value: __Value) -> ::core::result::Result<#private::Permitted<__Value, Self>, #error> #bound {
                    #require
                    ::core::result::Result::Ok(#private::permitted(#value))
                }
            }
        });
        quote_spanned! {span=>
            #[doc = #ALLOWS]
            #[must_use = #UNUSED]
            #visibility #asyncness fn allows(#(#declared),*) -> #flag #bound { #allows }

            #[doc = #REQUIRE]
            #visibility #asyncness fn require(#(#declared),*) -> ::core::result::Result<(), #error> #bound {
                #require
                ::core::result::Result::Ok(())
            }

            #permit
        }
    }

    /// None is an `async fn`, which would refuse a parameter whose type leaves a lifetime out.
    fn in_database(&self) -> TokenStream {
        let (span, private, visibility, declared) = (
            self.span,
            &self.private,
            &self.item.visibility,
            &self.declared,
        );
        let [db, value, rows, pending, answers] =
            ["db", "value", "rows", "pending", "answers"].map(|name| self.local(name));
        let error = self
            .error()
            .unwrap_or(quote_spanned!(span=> #private::CheckError));
        let converts = self.error().map(|error| quote_spanned!(span=> for<'__any> #error: ::core::convert::From<#private::CheckError>));
        let way = |name: &str,
                   doc: &str,
                   lends: Option<&TokenStream>,
                   parameters: TokenStream,
                   output: TokenStream,
                   body: TokenStream| {
            let (name, lends, own) = (
                Ident::new(name, span),
                lends.into_iter(),
                self.item.signature.generics.params.iter(),
            );
            let doc = format!(
                "{doc}\n\n# Errors\n\nIf the database does not answer, or the caller is refused where that is an error."
            );
            quote_spanned! {span=>
                #[doc = #doc]
                #[allow(clippy::future_not_send)]
                #visibility fn #name<#(#own,)* __Db, __How #(, __Value: #lends)*>(#db: __Db, #parameters)
                    -> impl ::core::future::Future<Output = ::core::result::Result<#output, #error>>
                where #private::Db<__Db>: #private::Ask<__How>, #converts
                { async move { #body } }
            }
        };
        let lifted = |decision: &TokenStream| quote_spanned!(span=> ::core::convert::Into::<#private::Pending>::into(#decision));
        let require = |decision: &TokenStream, resource: &TokenStream| {
            let decision = lifted(decision);
            self.audited(&quote_spanned!(span=> { let #pending = #decision; #private::outcome_in(#private::Db(#db), #pending).await? }), resource)
        };
        let (one, required) = (
            lifted(&self.decide()),
            require(&self.decide(), &self.resource()),
        );
        let each_in = quote_spanned!(span=> #private::each_in(#private::Db(#db), #pending).await?);
        let mut ways = vec![
            way(
                "allows_in",
                "As `allows`, and asks the database what the rule leaves to tables.",
                None,
                quote!(#(#declared),*),
                quote_spanned!(span=> ::core::primitive::bool),
                quote_spanned!(span=> let #pending = ::std::vec![#one]; ::core::result::Result::Ok(#each_in == [true])),
            ),
            way(
                "require_in",
                "As `require`, and asks the database what the rule leaves to tables.",
                None,
                quote!(#(#declared),*),
                quote!(()),
                quote_spanned!(span=> #required ::core::result::Result::Ok(())),
            ),
        ];
        if let Some(Lending { bound, decision }) = self.lending() {
            let (each, others) = (lifted(&decision), &declared[1..]);
            ways.push(way(
                "allows_each_in",
                "As `allows_in`, for each of a slice, in one statement.",
                Some(&bound),
                quote_spanned!(span=> #rows: &[__Value] #(, #others)*),
                quote_spanned!(span=> ::std::vec::Vec<::core::primitive::bool>),
                quote_spanned! {span=>
                    let mut #pending = ::std::vec::Vec::new();
                    for #value in #rows { #pending.push(#each); }
                    let #answers = #each_in;
                    ::core::result::Result::Ok(#answers)
                },
            ));
            let (names_row, of_value) = self.resource_of_value();
            let (bound, resource) = (
                quote!(#bound #names_row),
                quote_spanned!(span=> || (#of_value)(&#value)),
            );
            let required = require(
                &quote_spanned!(span=> { let #value = &#value; #decision }),
                &resource,
            );
            ways.extend(others.is_empty().then(|| way("permit_in", "As `permit`, and asks the database what the rule leaves to tables.", Some(&bound), quote_spanned!(span=> #value: __Value), quote_spanned!(span=> #private::Permitted<__Value, Self>),
                quote_spanned!(span=> #required ::core::result::Result::Ok(#private::permitted(#value))))));
        }
        TokenStream::from_iter(ways)
    }

    /// The rule's decision on its parameters.
    fn decide(&self) -> TokenStream {
        let (decision, [_, or_return]) = (self.try_decide(&self.borrowed), self.suffixes());
        quote_spanned!(self.span=> #decision #or_return)
    }

    /// That on these `arguments`, in a `Result` if the rule can fail.
    fn try_decide(&self, arguments: &[TokenStream]) -> TokenStream {
        let (span, caller, [awaited, _]) = (self.span, self.local("caller"), self.suffixes());
        if self.is_plain() {
            return quote_spanned!(span=> __SECURE_SITE.answer(Self::__outcome, (#(#arguments,)*)));
        }
        let without_caller = self.ok(quote_spanned!(span=> __SECURE_SITE.without_caller()));
        quote_spanned! {span=>
            (match __SECURE_SITE.caller() {
                ::core::option::Option::Some(#caller) => Self::__outcome(#caller.authentication(), (#(#arguments,)*)) #awaited,
                ::core::option::Option::None => #without_caller,
            })
        }
    }

    /// Statements that record `outcome`, or that it failed, and return a denial.
    fn audited(&self, outcome: &TokenStream, resource: &TokenStream) -> TokenStream {
        let [asking, answer] = ["asking", "answer"].map(|name| self.local(name));
        quote_spanned! {self.span=>
            let #asking = __SECURE_SITE.asking(0);
            let #answer = #outcome;
            #asking.answered();
            __SECURE_SITE.conclude(0, #answer, #resource)?;
        }
    }

    /// `None` if there is no first parameter, or the parameters cannot be lent again and again.
    fn lending(&self) -> Option<Lending> {
        let (span, private, value) = (self.span, &self.private, self.local("value"));
        let (first, ty) = self
            .borrowed_types
            .first()
            .zip(self.item.parameters().next())?;
        if mentions(first.clone(), "impl") || self.has_mut_parameter() {
            return None;
        }
        let arguments = [&[quote!(#value)], &self.borrowed[1..]].concat();
        let (decision, [_, or_return]) = (self.try_decide(&arguments), self.suffixes());
        if self.item.signature.asyncness.is_none() {
            // Only the type of a function may leave lifetimes out.
            let output = self.or_error(self.decision());
            return Some(Lending {
                bound: quote_spanned!(span=> for<'__rule> #private::Lends<dyn ::core::ops::FnMut(#first) -> #output + '__rule, #output>),
                decision: quote_spanned!(span=> #private::Lends::<dyn ::core::ops::FnMut(#first) -> #output + '_, #output>::lend(#value, &mut |#value| #decision) #or_return),
            });
        }
        let target = match bare(ty.1) {
            Type::Reference(reference) => &*reference.elem,
            other => other,
        };
        (!borrows(target)).then(|| Lending {
            bound: quote_spanned!(span=> ::core::borrow::Borrow<#target>),
            decision: quote_spanned!(span=> { let #value = ::core::borrow::Borrow::<#target>::borrow(#value); #decision #or_return }),
        })
    }

    fn local(&self, name: &str) -> Ident {
        local(name, self.span)
    }
}
