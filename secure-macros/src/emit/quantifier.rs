//! Writes `any` and `all`.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use secure_core::__private::{Connective, Elements, Logic, Quantifier, Term};
use syn::Ident;

use super::Emitter;
use super::operand::Bindings;
use super::rows::Rows;
use crate::runtime::Runtime;

impl Emitter<'_> {
    /// To an explanation it is one term, whatever its body has.
    pub(super) fn quantifier(
        &self,
        term: &Term,
        quantifier: &Quantifier,
        bindings: &mut Bindings<'_>,
    ) -> TokenStream {
        let all = match &quantifier.elements {
            Elements::Collection(collection) => Some(bindings.present(collection)),
            Elements::Table(_) | Elements::Ancestors(..) => None,
        };
        let was_in_body = self.is_in_body.replace(true);
        let outcome = match all {
            Some(all) => self.each_of(&all, term, quantifier),
            None => self.served(self.question(term)),
        };
        self.is_in_body.set(was_in_body);
        let absent = self.local("absent");
        match term.variables.is_empty() {
            true => {
                quote_spanned!(self.span=> { let #absent = __secure::Absent::default(); (#outcome).as_term(&#absent) })
            }
            false => outcome,
        }
    }

    /// A loop, and no closure, so that a predicate in the body can await and fail.
    fn each_of(&self, all: &TokenStream, term: &Term, quantifier: &Quantifier) -> TokenStream {
        let (span, so_far) = (self.span, self.local("outcome"));
        let (all, element) = (self.elements(all), self.element(&quantifier.variable));
        let (decisive, body) = (quantifier.connective.decisive(), self.logic(term.body()));
        let if_empty =
            self.lifted(quote_spanned!(span=> __secure::Outcome::of(__secure::Some(!#decisive))));
        let join = self.ident(match quantifier.connective {
            Connective::And => "and",
            Connective::Or => "or",
        });
        quote_spanned! {span=> {
            let mut #so_far = #if_empty;
            for #element in #all {
                #so_far = #so_far.#join((#body).of_element());
                if #so_far.is(#decisive) {
                    break;
                }
            }
            #so_far
        }}
    }

    /// A mistake is an error in its place, of the type that it would have.
    fn question(&self, term: &Term) -> TokenStream {
        let help = "add it to this package's dependencies, with the feature for your database";
        let no_crate = || {
            self.text.error(
                term.span.clone(),
                "a table needs the crate secure-query",
                help,
            )
        };
        let queries = Runtime::for_queries().ok_or_else(no_crate);
        let question = queries.and_then(|queries| Rows::new(self, &queries, None).question(term));
        question.unwrap_or_else(|error| {
            let (error, unknown) = (error.into_compile_error(), self.unknown());
            quote_spanned!(self.span=> { #error #unknown })
        })
    }

    /// An iterator over the collection that `all` refers to.
    pub(super) fn elements(&self, all: &TokenStream) -> TokenStream {
        quote_spanned!(self.span=> __secure::Collection::elements(#all))
    }

    /// The local that holds the element of this name.
    pub(super) fn element(&self, variable: &str) -> Ident {
        // Rust cannot spell every name that a rule can, and its lints dislike others.
        let digits = variable.bytes().map(|byte| format!("{byte:02x}"));
        self.local(&format!("each{}", String::from_iter(digits)))
    }

    /// The `Callee` of each predicate of the rule. `stand_ins` declares what the rule reads.
    pub fn callees(&self, stand_ins: &TokenStream) -> TokenStream {
        let (span, runtime, rule) = (self.span, &self.runtime, &self.text.rule);
        let numbers = rule
            .terms()
            .filter_map(|it| it.predicate().map(|_| it.number));
        let answers = self.answers(rule.logic());
        quote_spanned!(span=> &[#(#runtime::callee(#numbers, || { #stand_ins #answers })),*])
    }

    /// For each predicate of `logic`, an `Option` of its [answer](Self::answer), for code that is there only for its types.
    pub fn answers(&self, logic: &Logic<Term>) -> Vec<TokenStream> {
        let of_term = |(term, _): (&Term, _)| {
            let Some((quantifier, body)) = term.quantifier() else {
                return Vec::from_iter(
                    term.predicate()
                        .map(|call| self.in_block(&self.answer(call))),
                );
            };
            let within = self.answers(body).into_iter().map(|answer| {
                let (span, element) = (self.span, self.element(&quantifier.variable));
                let mut bindings = Bindings::new(self, quote_spanned!(span=> __secure::None));
                let first = match &quantifier.elements {
                    Elements::Collection(all) => {
                        let all = self.elements(&bindings.present(all));
                        quote_spanned!(span=> ::core::iter::Iterator::next(&mut #all))
                    }
                    Elements::Table(path) | Elements::Ancestors(path, _) => self.at_home(
                        path,
                        |ty| quote_spanned!(span=> __secure::no_value::<&#ty>()),
                    ),
                };
                self.in_block(
                    &bindings.finish(quote_spanned!(span=> { let #element = #first?; #answer })),
                )
            });
            within.collect()
        };
        logic.leaves().into_iter().flat_map(of_term).collect()
    }
}
