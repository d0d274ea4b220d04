//! The statements that ask a trial.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use secure_core::Stage;

use super::{Checks, Rule};
use crate::emit::Host;
use crate::runtime::{hygienic, local};

impl Checks<'_> {
    /// No path in it returns from the function.
    pub(super) fn trial(
        &self,
        (slot, text): Rule<'_>,
        captures: Option<TokenStream>,
    ) -> TokenStream {
        let span = hygienic(text.literal.span());
        let [caller, lent, pending, tried] =
            ["caller", "db", "pending", "tried"].map(|name| local(name, span));
        let (private, resource) = (self.runtime.at(span), self.resource(Stage::Trial));
        let db = self.guard.waiting_trial(self.db).and_then(|(_, pool)| pool);
        let mut emitter = self.emitter(text, Host::Trial(slot));
        emitter.decision = db.map(|_| quote_spanned!(span=> #private::Pending));
        let outcome = emitter.outcome();
        let outcome = match db {
            Some(db) => {
                emitter.span = hygienic(db.literal.span());
                let db = emitter.database(&db.operand);
                quote_spanned! {span=>
                    let #lent = #db;
                    let #pending = #outcome;
                    #private::outcome_in(#lent, #pending).await.or(#private::Err(#private::Undecided::Database))
                }
            }
            None => quote_spanned!(span=> #private::Ok(#outcome)),
        };
        let asked = match captures {
            Some(captures) => quote_spanned! {span=>
                match &__SECURE_SITE.caller() {
                    #private::Some(#caller) => #private::contained(async { #captures #outcome }).await,
                    _ => #private::Ok(#private::Outcome::UNKNOWN),
                }
            },
            None => quote_spanned!(span=> __SECURE_SITE.try_now(|#caller| #outcome)),
        };
        quote_spanned!(span=> { let #tried = #asked; __SECURE_SITE.tried(#tried, #resource); })
    }
}
