//! Writes what the runtime gets of a rule: its text, and by their numbers the terms that only rustc can read.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use secure_core::__private::{Authority, Input, Kind, Term};
use secure_core::{Origin, Stage};
use secure_syntax::StatedRule;
use syn::{Generics, Ident};

use super::{Emitter, PRINCIPAL};
use crate::runtime::{file_and_line, variant};

impl Emitter<'_> {
    /// The arguments of `Stated::new`, and the calls that give its reason and the names of its roles.
    pub fn named(&self, stage: Stage, origin: &Origin) -> TokenStream {
        let Self { span, runtime, .. } = self;
        let (text, reason) = (&self.text.literal, self.text.reason.iter());
        let (stage, origin, at) = (variant(stage), variant(origin), file_and_line(text.span()));
        let mut stated = quote_spanned! {*span=>
            (#runtime::Stage::#stage, #runtime::Origin::#origin, #text, #at) #(.reason(#reason))*
        };
        for Term { number, kind, .. } in self.text.rule.terms() {
            if let Kind::Authority(Authority::Item(_, path)) = kind {
                let item = self.item(path);
                let name = quote_spanned!(*span=> #runtime::authority_name(&#item));
                stated.extend(quote_spanned!(*span=> .name(#number, #name)));
            }
        }
        stated
    }

    /// Those, and the code of each compiled term that `keeps` holds for, which must need no call.
    fn stated(&self, stage: Stage, origin: &Origin, keeps: impl Fn(&Term) -> bool) -> TokenStream {
        let (span, mut stated, mut needs_principal) =
            (&self.span, self.named(stage, origin), false);
        for term @ Term { number, .. } in self.text.rule.terms() {
            // The code of an `any` or an `all` has that of its body in it.
            if term.is_compiled() && term.variables.is_empty() && keeps(term) {
                let [caller, others] = ["caller", "others"].map(|name| self.local(name));
                let outcome = self.in_block(&self.term(term, true));
                stated.extend(match term.quantifier() {
                    Some(_) => {
                        quote_spanned!(*span=> .quantifier(#number, |#caller, #others| #outcome))
                    }
                    None => quote_spanned!(*span=> .term(#number, |#caller| #outcome)),
                });
            } else {
                needs_principal |= term.reads(Input::Principal);
            }
        }
        if needs_principal {
            let alias = Ident::new(PRINCIPAL, *span);
            stated.extend(quote_spanned!(*span=> .principal::<crate::#alias>()));
        }
        stated
    }

    /// A reference to such a `Stated`.
    pub fn stated_alone(&self, origin: &Origin, keeps: impl Fn(&Term) -> bool) -> TokenStream {
        let (runtime, stated) = (&self.runtime, self.stated(Stage::Access, origin, keeps));
        quote_spanned!(self.span=> &#runtime::Stated::new #stated)
    }

    /// The runtime decides a pointcut's rule, so it gets every term. The group gives the rule its origin.
    pub fn stated_in_pointcut(&self) -> TokenStream {
        let (span, runtime, caller) = (self.span, &self.runtime, self.local("caller"));
        let stand_in =
            quote_spanned!(span=> let #caller: &#runtime::Authentication = #runtime::no_value()?;);
        let callees = (self.text.rule.predicates().next())
            .map(|_| self.callees(&stand_in))
            .into_iter();
        let stated = self.stated_alone(&Origin::Block, |_| true);
        quote_spanned!(span=> #stated #(.callees(#callees))*)
    }

    /// As [`stated`](Self::stated), for a function with these `generics`. It has the terms that `may_call!` can ask.
    pub fn stated_on_function(&self, rule: &StatedRule, generics: &Generics) -> TokenStream {
        let is_parameter = |name: &str| generics.type_params().any(|it| it.ident == name);
        let is_generic = |name: &String| may_be_generic(name) || is_parameter(name);
        self.stated(rule.stage, &rule.origin, |term| {
            let mut firsts = term.operands().filter_map(|it| it.item()?.first());
            !term.reads(Input::Call)
                && !term.reads(Input::Element)
                && term.predicate().is_none()
                && !firsts.any(is_generic)
        })
    }
}

/// A macro does not see the type parameters around it, so a name of one capital is taken for one.
pub fn may_be_generic(name: &str) -> bool {
    let rest = name.strip_prefix(char::is_uppercase);
    name == "Self" || rest.is_some_and(|rest| rest.chars().all(char::is_numeric))
}
