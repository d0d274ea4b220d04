//! What `query` adds to a named rule: `condition`, and the way in for other query rules.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_syntax::{Arguments, Query, RuleText, unraw};
use syn::{Error, Result};

use super::{Lent, Named, lendable};
use crate::query::{Rows, inside};
use crate::runtime::{Runtime, hygienic, local};

const NO_CRATE: &str = "`query` needs the crate secure-query\n\
                        help: add it to this package's dependencies, with the feature for your database";

impl Named<'_> {
    /// `text` is `None` for a rule that already has an error.
    pub(super) fn query(&self, text: Option<&RuleText>) -> TokenStream {
        let Some(queries) = Runtime::for_queries() else {
            let error = text.map(|text| Error::new(text.literal.span(), NO_CRATE));
            return error.map(Error::into_compile_error).unwrap_or_default();
        };
        let never = quote!(::core::unreachable!());
        match text.map(|text| self.rows(text, &queries)) {
            Some(Ok(rows)) => self.query_items(&rows, &queries),
            Some(Err(error)) => {
                let (error, items) = (
                    error.into_compile_error(),
                    self.query_items(&never, &queries),
                );
                quote!(#error #items)
            }
            None => self.query_items(&never, &queries),
        }
    }

    fn rows(&self, text: &RuleText, queries: &Runtime) -> Result<TokenStream> {
        let query = Query::of(self.item, text)?;
        let arguments = Arguments::of(&self.item.signature);
        let (condition, (names, types)) = (self.condition(text, &arguments), self.borrowed());
        let rows = Rows {
            condition: &condition,
            queries,
            // `Query::of` has refused a rule with no parameter.
            row: (names[0], &types[0]),
        };
        let (span, _) = condition.values.names();
        let [site, caller] = ["site", "caller"].map(|name| local(name, span));
        let (queries, rows) = (queries.at(span), rows.of(&query));
        Ok(quote_spanned! {span=>
            let #site = Self::__site();
            #queries::within(#site, |#caller| #rows)
        })
    }

    fn query_items(&self, rows: &TokenStream, queries: &Runtime) -> TokenStream {
        let (name, visibility) = (&self.item.signature.ident, &self.item.visibility);
        let span = hygienic(name.span());
        let (private, queries) = (self.runtime.at(span), queries.at(span));
        let [wanted, place, row] = ["wanted", "place", "row"].map(|name| local(name, span));
        let first = self.item.parameters().next();
        let root = first.map(|(name, _)| unraw(name)).unwrap_or_default();

        let ((names, borrowed), (declared, passed)) = (self.borrowed(), self.declared());
        let row_type = borrowed.first().cloned().unwrap_or_else(|| quote!(()));
        let whole = inside(
            quote_spanned!(span=> #queries::Row::<#row_type>::root(#root)),
            span,
        );
        let start = quote_spanned! {span=>
            { use #queries::Plain as _; #whole.whole().into_place() }
        };
        let (names, borrowed) = (rest(&names), rest(&borrowed));
        let (declared, passed) = (rest(&declared), rest(&passed));
        let Lent {
            ways,
            parameters,
            found,
        } = self.lent(1, &quote_spanned!(span=> #queries::Condition::None));
        let (row_way, row_bound, hand_on) = match first.and_then(|(_, ty)| lendable(ty)) {
            Some(target) => (
                quote_spanned!(span=> __RowWay,),
                quote_spanned!(span=> #private::Lends<#target, __RowWay> +),
                quote_spanned!(span=> lend::<#target, __RowWay>),
            ),
            None => (quote!(), quote!(), quote_spanned!(span=> pass)),
        };
        quote_spanned! {span=>
            #[allow(dead_code)]
            impl #name {
                /// The rows that the current caller passes for, as a condition on their fields.
                ///
                /// # Errors
                ///
                /// A denial, if there is no context.
                #visibility fn condition(#(#declared),*) -> ::core::result::Result<#queries::Condition, #private::AccessDenied> {
                    #queries::condition(Self::__site(), || Self::__rows(true, &#start #(, #passed)*))
                }

                fn __rows(#wanted: ::core::primitive::bool, #place: &#queries::Place #(, #names: #borrowed)*) -> #queries::Condition {
                    let _ = (#(&#names,)*);
                    #rows
                }
            }

            const _: () = {
                #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
                #[doc(hidden)]
                pub struct __Handle;

                #[allow(dead_code)]
                impl __Handle {
                    #visibility fn rows<__Row: #row_bound ?::core::marker::Sized, #row_way #(#ways),*>(
                        self,
                        #wanted: ::core::primitive::bool,
                        #row: #queries::Row<__Row>
                        #(, #parameters)*
                    ) -> #queries::Condition {
                        #(#found)*
                        #row.#hand_on(|#place| #name::__rows(#wanted, #place #(, #names)*))
                    }
                }

                impl #queries::QueryRule for #name {
                    type Handle = __Handle;
                    const HANDLE: __Handle = __Handle;
                }
            };
        }
    }
}

/// All but the row's.
fn rest<T>(all: &[T]) -> &[T] {
    all.get(1..).unwrap_or_default()
}
