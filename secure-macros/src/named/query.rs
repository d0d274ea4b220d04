//! What `query` adds to a named rule: `condition`, and the way in for other query rules.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_syntax::{RuleText, unraw};
use syn::{Error, Result};

use super::{Named, Provided, providable};
use crate::emit::{Rows, inside};
use crate::runtime::{Private, Runtime, local};

const NO_CRATE: &str = "`query` needs the crate secure-query\n\
                        help: add it to this package's dependencies, with the feature for your database";

impl Named<'_> {
    /// `text` is `None` for a rule that already has an error.
    pub(super) fn query(&self, text: Option<&RuleText>) -> TokenStream {
        let Some(queries) = Runtime::for_queries() else {
            let error = text.map(|text| Error::new(text.literal.span(), NO_CRATE));
            return error.map(Error::into_compile_error).unwrap_or_default();
        };
        let rows = text.map(|text| self.rows(text, &queries)).transpose();
        let error = rows.as_ref().err().map(Error::to_compile_error);
        let rows = (rows.ok().flatten()).unwrap_or(quote!(::core::unreachable!()));
        let items = self.query_items(&rows, &queries.at(self.span));
        quote!(#error #items)
    }

    fn rows(&self, text: &RuleText, queries: &Runtime) -> Result<TokenStream> {
        let Some(row) = self.names.first().copied().zip(self.borrowed_types.first()) else {
            let message = "a query rule needs a row\nhelp: make that its first parameter, as in `fn may_read(doc: &Doc);`";
            return Err(Error::new_spanned(&self.item.signature.ident, message));
        };
        Rows::new(&self.emitter(text), queries, Some(row)).condition()
    }

    fn query_items(&self, rows: &TokenStream, queries: &Private) -> TokenStream {
        let (name, visibility) = (&self.item.signature.ident, &self.item.visibility);
        let (span, private) = (self.span, &self.private);
        let [caller, wanted, path, row] =
            ["caller", "wanted", "path", "row"].map(|name| local(name, span));
        let first = self.item.parameters().next();
        let root = first.map(|(name, _)| unraw(name)).unwrap_or_default();
        let row_type = self.borrowed_types.first().cloned().unwrap_or(quote!(()));
        let whole = quote_spanned!(span=> #queries::Row::<#row_type>::root(#root));
        let whole = inside(&whole, span);
        let (names, declared) = (rest(&self.names), rest(&self.declared));
        let (borrowed, borrowed_types) = (rest(&self.borrowed), rest(&self.borrowed_types));
        let no_rows = quote_spanned!(span=> #queries::Condition::None);
        let Provided(layers, parameters, unwrapping) = self.provided(1, &no_rows);
        let (row_layers, row_bound, hand_on) = match first.and_then(|(_, ty)| providable(ty)) {
            Some(target) => (
                quote_spanned!(span=> __RowLayers,),
                quote_spanned!(span=> #private::Provides<#target, __RowLayers> +),
                quote_spanned!(span=> provide::<#target, __RowLayers>),
            ),
            None => (quote!(), quote!(), quote_spanned!(span=> pass)),
        };
        let leading = quote_spanned!(span=> #caller: &#private::Authentication, #wanted: ::core::primitive::bool);
        quote_spanned! {span=>
            impl #name {
                /// The rows that the current caller passes for, as a condition on their fields.
                ///
                /// # Errors
                ///
                /// A denial, if there is no context.
                #visibility fn condition(#(#declared),*) -> ::core::result::Result<#queries::Condition, #private::AccessDenied> {
                    use #queries::{NoLayer as _, NoTable as _};
                    #queries::condition(&__SECURE_SITE, |#caller| Self::__rows(#caller, true, &#whole.whole().in_table().into_row_path() #(, #borrowed)*))
                }

                fn __rows(#leading, #path: &#queries::RowPath #(, #names: #borrowed_types)*) -> #queries::Condition {
                    let _ = (#(&#names,)*);
                    #rows
                }
            }

            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            #[doc(hidden)]
            pub struct __Handle;

            impl __Handle {
                #visibility fn rows<__Row: #row_bound ?::core::marker::Sized, #row_layers #(#layers),*>(
                    self, #leading, #row: #queries::Row<__Row> #(, #parameters)*
                ) -> #queries::Condition {
                    #(#unwrapping)*
                    #row.#hand_on(|#path| #name::__rows(#caller, #wanted, #path #(, #names)*))
                }
            }

            impl #queries::QueryRule for #name {
                type Handle = __Handle;
                const HANDLE: __Handle = __Handle;
            }
        }
    }
}

/// All but the row's.
fn rest<T>(all: &[T]) -> &[T] {
    all.get(1..).unwrap_or_default()
}
