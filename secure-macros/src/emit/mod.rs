//! Writes a lowered rule as Rust: an expression of the type `Outcome`.
//!
//! `term` writes each kind of term, and `operand` the way to its values. `rows` writes the rule as a
//! query's condition, and `stated` what the runtime must know of it.

mod operand;
mod rows;
mod stated;
mod term;

use std::cell::Cell;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use secure_core::__private::{Connective, Input, Logic, Term};
use secure_core::Stage;
use secure_syntax::{Arguments, RuleText};
use syn::Ident;

pub use rows::{Rows, inside};
pub use stated::may_be_generic;

use crate::runtime::{Runtime, hygienic, local};

/// The alias that `declare_principal!` makes. Without it, rustc's error is this name.
pub const PRINCIPAL: &str = "__put_declare_principal_at_the_crate_root";

/// What the expression stands in, which decides where a predicate's error goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Host {
    /// The guarded function, which returns it. The local `caller` is the context.
    Function(Stage),
    /// A closure in that function, which returns it as `Err`.
    Closure(Stage),
    /// A named rule or a pointcut, where `caller` is the `Authentication`. No predicate can fail.
    /// Another rule may negate the whole, so unknown must stay apart from false.
    Rule,
}

pub struct Emitter<'a> {
    text: &'a RuleText,
    pub host: Host,
    /// `None` where there is no call.
    pub arguments: Option<&'a Arguments>,
    pub returns_extractor: bool,
    /// The span of generated code.
    pub span: Span,
    /// The path of the runtime's hidden module.
    pub private: TokenStream,
    /// How many values have a name so far.
    names: Cell<usize>,
}

impl<'a> Emitter<'a> {
    /// For a rule that sees no call.
    pub fn new(text: &'a RuleText, runtime: &Runtime) -> Self {
        let span = hygienic(text.literal.span());
        Self {
            text,
            host: Host::Rule,
            arguments: None,
            returns_extractor: false,
            span,
            private: runtime.at(span),
            names: Cell::new(0),
        }
    }

    pub fn outcome(&self) -> TokenStream {
        self.in_block(self.text.rule.terms(), &self.logic(self.text.rule.logic()))
    }

    /// `code`, after what `terms` share. The principal's type is confirmed once for them all.
    pub fn in_block<'t>(
        &self,
        mut terms: impl Iterator<Item = &'t Term>,
        code: &TokenStream,
    ) -> TokenStream {
        let Self { span, private, .. } = self;
        let principal = terms.any(|term| term.reads(Input::Principal)).then(|| {
            let (principal, who, alias) = (
                self.local("principal"),
                self.who(),
                Ident::new(PRINCIPAL, *span),
            );
            quote_spanned!(*span=> let #principal = #who.principal::<crate::#alias>();)
        });
        quote_spanned!(*span=> { use #private::fallbacks::*; #principal #code })
    }

    /// `and` and `or` stop as soon as the answer is known.
    fn logic(&self, logic: &Logic<Term>) -> TokenStream {
        let (span, so_far) = (self.span, self.local("outcome"));
        let leaf = |term, wanted| match (self.term(term, wanted), wanted) {
            (outcome, true) => outcome,
            (outcome, false) => quote_spanned!(span=> (#outcome).negated()),
        };
        logic.fold(&leaf, &|connective, parts| {
            let (goes_on, join) = match (connective, self.host) {
                (Connective::Or, _) => (quote_spanned!(span=> !#so_far.is(true)), "or"),
                (Connective::And, Host::Rule) => (quote_spanned!(span=> !#so_far.is(false)), "and"),
                (Connective::And, _) => (quote_spanned!(span=> #so_far.is(true)), "and"),
            };
            let (join, mut parts) = (Ident::new(join, span), parts.into_iter());
            let first = parts.next();
            quote_spanned! {span=>
                {
                    let mut #so_far = #first;
                    #(if #goes_on { #so_far = #so_far.#join(#parts); })*
                    #so_far
                }
            }
        })
    }

    pub fn local(&self, name: &str) -> Ident {
        local(name, self.span)
    }

    /// The caller's `&Authentication`.
    fn who(&self) -> TokenStream {
        let caller = self.local("caller");
        match self.host {
            Host::Rule => caller.into_token_stream(),
            Host::Function(_) | Host::Closure(_) => {
                quote_spanned!(self.span=> #caller.authentication())
            }
        }
    }
}
