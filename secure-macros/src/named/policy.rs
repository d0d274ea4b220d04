//! What a named rule needs to be a table's policy, or a part of one.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_syntax::RuleText;

use super::Named;
use crate::emit::Rows;
use crate::runtime::{HAS_POLICIES, Runtime, local};

/// What a rule that may ask a table needs where a policy gives it no row.
#[derive(Default)]
pub(super) struct Apart {
    /// A method of its `NamedRule`.
    pub shape: TokenStream,
    /// A statement that comes before its outcome is worked out.
    pub fill: TokenStream,
}

impl Named<'_> {
    /// A query rule's tree, and the way in for a table. `text` is `None` for a rule that has an error.
    pub(super) fn in_policy(
        &self,
        text: Option<&RuleText>,
        runtime: &Runtime,
    ) -> Option<TokenStream> {
        if !HAS_POLICIES {
            return None;
        }
        let (name, visibility) = (&self.item.signature.ident, &self.item.visibility);
        let (span, private, queries) = (self.span, &self.private, runtime.at(self.span));
        let [caller, slots, wanted, path] =
            ["caller", "slots", "wanted", "path"].map(|name| local(name, span));
        let written = text.map(|text| {
            let emitter = self.emitter(text);
            let rows = Rows::new(&emitter, runtime, self.row());
            (rows.shape(&self.stand_ins()).ok(), rows.fields_read())
        });
        let (shape, fields) = written.unwrap_or_default();
        let mut shape = shape.unwrap_or(quote!(::core::unreachable!()));
        if self.names.len() > 1 {
            shape = quote_spanned!(span=> #queries::after_given(#slots, #shape));
        }
        let ([generics, row, hand_on], whole) =
            (self.handed_row(&queries), self.whole_row(&queries));
        let leading =
            quote_spanned!(span=> #slots: &#queries::Slots, #wanted: ::core::primitive::bool);
        let ty = self.borrowed_types.first().cloned().unwrap_or(quote!(()));
        let (bound, rows) = match self.names.len() {
            1 => (
                None,
                quote_spanned!(span=> #queries::of_caller(&__SECURE_SITE, |#caller| #name::__rows(#caller, #slots, true, #path))),
            ),
            _ => (
                text.map(
                    |_| quote_spanned!(span=> where for<'__any> #name: #queries::OneParameter),
                ),
                quote_spanned!(span=> { let _ = (#slots, #path); #queries::Condition::None }),
            ),
        };
        Some(quote_spanned! {span=>
            impl #name {
                fn __shape(#leading, #path: &#queries::RowPath) -> #queries::Condition {
                    let _ = (#slots, #wanted, #path);
                    #shape
                }
            }

            impl __Handle {
                #visibility fn shape<#generics>(self, #leading, #row) -> #queries::Condition {
                    #hand_on(|#path| #name::__shape(#slots, #wanted, #path))
                }

                #visibility fn own_rows(self, #slots: &#queries::Slots, #path: &#queries::RowPath) -> #queries::Condition #bound { #rows }

                /// The marker holds a table to the type of the row.
                #visibility fn own_shape(self, #slots: &#queries::Slots, #path: &#queries::RowPath, _: ::core::marker::PhantomData<#ty>) -> #queries::Condition {
                    #name::__shape(#slots, true, #path)
                }
            }

            #private::submit!(#queries::Declared::Read {
                table: || { use #queries::{NoLayer as _, NoTable as _}; #whole.layout() },
                fields: &[#(#fields),*],
            });
        })
    }

    /// No policy can call a rule that awaits, fails or takes a `&mut`.
    pub(super) fn apart(&self, text: Option<&RuleText>) -> Option<Apart> {
        let is_usual = self.is_plain() && !self.has_mut_parameter();
        let text = text.filter(|text| HAS_POLICIES && is_usual && text.may_ask_table())?;
        let (runtime, emitter) = (Runtime::for_queries()?, self.emitter(text));
        let rows = Rows::new(&emitter, &runtime, None);
        let (shape, rows) = (rows.shape(&self.stand_ins()).ok()?, rows.condition().ok()?);
        let (span, name, queries) = (self.span, &self.item.signature.ident, runtime.at(self.span));
        let private = &self.private;
        let [request, slots, wanted] = ["request", "slots", "wanted"].map(|name| local(name, span));
        Some(Apart {
            shape: quote_spanned! {span=>
                fn shape(#request: &mut dyn ::core::any::Any) {
                    #queries::Request::shape(#request, |#slots, #wanted| #shape);
                }
            },
            fill: quote_spanned!(span=> if #queries::Request::fill::<#name>(|#slots, #wanted| #rows) { return #private::Outcome::UNKNOWN.into(); }),
        })
    }
}
