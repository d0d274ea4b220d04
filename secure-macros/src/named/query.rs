//! What `query` adds to a named rule: `condition`, and the way in for other query rules.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_syntax::{RuleText, unraw};
use syn::{Error, Ident, Result};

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
        let policy = self.in_policy(text.filter(|_| rows.is_ok()), &queries);
        let rows = (rows.ok().flatten()).unwrap_or(quote!(::core::unreachable!()));
        let items = self.query_items(&rows, &queries.at(self.span));
        quote!(#error #items #policy)
    }

    pub(super) fn row(&self) -> Option<(&Ident, &TokenStream)> {
        self.names.first().copied().zip(self.borrowed_types.first())
    }

    /// The type parameters and the parameter by which a `__Handle` takes the row, and the method that hands it on.
    pub(super) fn handed_row(&self, queries: &Private) -> [TokenStream; 3] {
        let (span, private, row) = (self.span, &self.private, local("row", self.span));
        let parameter = quote_spanned!(span=> #row: #queries::Row<__Row>);
        match (self.item.parameters().next()).and_then(|(_, ty)| providable(ty)) {
            Some(target) => [
                quote_spanned!(span=> __Row: #private::Provides<#target, __RowLayers> + ?::core::marker::Sized, __RowLayers),
                parameter,
                quote_spanned!(span=> #row.provide::<#target, __RowLayers>),
            ],
            None => [
                quote_spanned!(span=> __Row: ?::core::marker::Sized),
                parameter,
                quote_spanned!(span=> #row.pass),
            ],
        }
    }

    /// The `Row` that the rule's first parameter is. `NoLayer` and `NoTable` must be in scope.
    pub(super) fn whole_row(&self, queries: &Private) -> TokenStream {
        let root = self.row().map(|(name, _)| unraw(name)).unwrap_or_default();
        let ty = self.borrowed_types.first().cloned().unwrap_or(quote!(()));
        let row = inside(
            &quote_spanned!(self.span=> #queries::Row::<#ty>::root(#root)),
            self.span,
        );
        quote_spanned!(self.span=> #row.whole().in_table())
    }

    fn rows(&self, text: &RuleText, queries: &Runtime) -> Result<TokenStream> {
        let Some(row) = self.row() else {
            let message = "a query rule needs a row\nhelp: make that its first parameter, as in `fn may_read(doc: &Doc);`";
            return Err(Error::new_spanned(&self.item.signature.ident, message));
        };
        Rows::new(&self.emitter(text), queries, Some(row)).condition()
    }

    fn query_items(&self, rows: &TokenStream, queries: &Private) -> TokenStream {
        let (name, visibility) = (&self.item.signature.ident, &self.item.visibility);
        let (span, private) = (self.span, &self.private);
        let [caller, slots, wanted, path] =
            ["caller", "slots", "wanted", "path"].map(|name| local(name, span));
        let whole = self.whole_row(queries);
        let (names, declared) = (rest(&self.names), rest(&self.declared));
        let (borrowed, borrowed_types) = (rest(&self.borrowed), rest(&self.borrowed_types));
        let no_rows = quote_spanned!(span=> #queries::Condition::None);
        let Provided(layers, parameters, unwrapping) = self.provided(1, |_| no_rows.clone());
        let [row_generics, row, hand_on] = self.handed_row(queries);
        let given = (!names.is_empty())
            .then(|| quote_spanned!(span=> let _ = #slots.given().fill(#queries::Condition::All);));
        let leading = quote_spanned!(span=> #caller: &#private::Authentication, #slots: &#queries::Slots, #wanted: ::core::primitive::bool);
        quote_spanned! {span=>
            impl #name {
                /// The rows that the current caller passes for, as a condition on their fields.
                ///
                /// # Errors
                ///
                /// A denial, if there is no context.
                #visibility fn condition(#(#declared),*) -> ::core::result::Result<#queries::Condition, #private::AccessDenied> {
                    use #queries::{NoLayer as _, NoTable as _};
                    #queries::condition(&__SECURE_SITE, |#caller| Self::__rows(#caller, &#queries::Slots::none(), true, &#whole.into_row_path() #(, #borrowed)*))
                }

                fn __rows(#leading, #path: &#queries::RowPath #(, #names: #borrowed_types)*) -> #queries::Condition {
                    let _ = (#slots, #(&#names,)*);
                    #rows
                }
            }

            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            #[doc(hidden)]
            pub struct __Handle;

            impl __Handle {
                #visibility fn rows<#row_generics #(, #layers)*>(self, #leading, #row #(, #parameters)*) -> #queries::Condition {
                    #(#unwrapping)*
                    #given
                    #hand_on(|#path| #name::__rows(#caller, #slots, #wanted, #path #(, #names)*))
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
