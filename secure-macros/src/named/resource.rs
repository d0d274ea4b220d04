//! What names the row in a named rule's audit events.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::Named;
use crate::runtime::local;

impl Named<'_> {
    /// An `Option` of the row's name, where the parameters are in scope.
    fn row_name(&self) -> Option<TokenStream> {
        self.resource
            .map(|it| self.emitter(&it.text).row_name(&it.operand))
    }

    /// The runtime's `Resource` there.
    pub(super) fn resource(&self) -> TokenStream {
        (self.row_name()).map_or(quote!(()), |name| quote_spanned!(self.span=> || #name))
    }

    /// What to add to the bounds of the `__Value` that is permitted, and a closure that names a `&__Value`.
    pub(super) fn resource_of_value(&self) -> (TokenStream, TokenStream) {
        let (span, private, value) = (self.span, &self.private, local("value", self.span));
        let (Some(name), Some((row, ty))) = (self.row_name(), self.row()) else {
            return (quote!(), quote_spanned!(span=> #private::unnamed));
        };
        let text = quote_spanned!(span=> ::core::option::Option<::std::string::String>);
        (
            quote_spanned!(span=> + for<'__name> #private::Lends<dyn ::core::ops::FnMut(#ty) -> #text + '__name, #text>),
            quote_spanned!(span=> |#value: &__Value| #private::Lends::<dyn ::core::ops::FnMut(#ty) -> #text + '_, #text>::lend(#value, &mut |#row| #name)),
        )
    }
}
