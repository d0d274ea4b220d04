//! What a table's policy needs of a rule: a slot for each term that depends on the caller, and which columns it reads.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_core::__private::{Elements, Logic, Operand, Operator, Quantifier, Root, Term};
use syn::{Ident, Result};

use super::Rows;
use crate::emit::{PRINCIPAL, may_be_generic};
use crate::runtime::HAS_POLICIES;

/// By the number of its term, an `Option` of the rule that each predicate is.
pub struct Callees(HashMap<usize, TokenStream>);

impl Callees {
    pub(super) fn of(&self, term: &Term) -> TokenStream {
        self.0.get(&term.number).cloned().unwrap_or_default()
    }
}

impl Rows<'_> {
    /// The whole rule with its slots open. `stand_ins` declares the caller and the arguments, for their types.
    pub fn shape(&self, stand_ins: &TokenStream) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        let rule = &emitter.text.rule;
        let calls = rule.terms().filter(|term| term.predicate().is_some());
        let callees = calls
            .zip(emitter.answers(rule.logic()))
            .map(|(term, answer)| {
                (
                    term.number,
                    quote_spanned!(span=> #queries::rule_of(|| { #stand_ins #answer })),
                )
            });
        let (callees, mut rows) = (Callees(callees.collect()), self.clone());
        rows.shape = Some(&callees);
        rows.condition()
    }

    /// A term that reads no row.
    pub(super) fn known(&self, term: &Term, wanted: &TokenStream) -> TokenStream {
        let (emitter, queries, span) = self.parts();
        let is_shared = term.kind.item().is_none() && term.predicate().is_none();
        let shared = is_shared.then(|| (term.kind.to_string(), Vec::from_iter(term.operands())));
        let slot = self.slot(term, wanted, shared);
        let rows = || {
            let outcome = emitter.term(term, true);
            quote_spanned!(span=> #queries::known(#wanted, #outcome))
        };
        match (self.shape, term.predicate()) {
            (Some(callees), Some(_)) => {
                let rule = callees.of(term);
                quote_spanned!(span=> #slot.call(#rule))
            }
            (Some(_), None) => quote_spanned!(span=> #slot.flag()),
            (None, Some(_)) => {
                let rows = rows();
                quote_spanned!(span=> #slot.fill_call(|| #rows))
            }
            (None, None) => {
                let rows = rows();
                quote_spanned!(span=> #slot.fill(#rows))
            }
        }
    }

    /// The open slot of a term that holds `field` against `value`, or else the slot that the term is to fill.
    /// With no `operator`, the value is a collection. A constant needs no slot.
    pub(super) fn test(
        &self,
        term: &Term,
        field: &TokenStream,
        operator: Option<Operator>,
        value: &Operand,
        wanted: &TokenStream,
    ) -> ControlFlow<TokenStream, TokenStream> {
        let (emitter, _, span) = self.parts();
        let sign = operator.map_or("in".to_owned(), |it| it.to_string());
        let shared = (format!("{sign} {value}"), value.with_nested());
        let slot = self.slot(term, wanted, Some(shared));
        let is_constant = value.is_constant() && value.path().is_none_or(|it| it.steps.is_empty());
        if self.shape.is_none() || is_constant {
            return ControlFlow::Continue(slot);
        }
        let operator = match operator.map(|it| emitter.operator(it)) {
            Some(operator) => quote_spanned!(span=> __secure::Some(#operator)),
            None => quote_spanned!(span=> __secure::None),
        };
        ControlFlow::Break(quote_spanned!(span=> #field.slot(#slot, #operator)))
    }

    /// Rules share a slot with this `meaning`, if its operands name nothing of their own.
    pub(super) fn slot(
        &self,
        term: &Term,
        wanted: &TokenStream,
        meaning: Option<(String, Vec<&Operand>)>,
    ) -> TokenStream {
        let (emitter, _, span) = self.parts();
        let (slots, number, text) = (emitter.local("slots"), term.number, term.kind.to_string());
        let shared = meaning
            .filter(|_| HAS_POLICIES)
            .and_then(|(text, operands)| {
                let roots = Vec::from_iter(operands.iter().filter_map(|it| Some(&it.path()?.root)));
                let alias = Ident::new(PRINCIPAL, span);
                let principal = if roots.is_empty() {
                    quote!(())
                } else {
                    quote_spanned!(span=> crate::#alias)
                };
                (roots.iter().all(|root| **root == Root::Principal))
                    .then(|| quote_spanned!(span=> .shared::<#principal>(#text)))
            });
        quote_spanned!(span=> #slots.named(#number, #text, #wanted) #shared)
    }

    /// An item that tells which columns a term asks of its table. An item cannot name a type parameter.
    pub(super) fn declare_asked(
        &self,
        quantifier: &Quantifier,
        body: &Logic<Term>,
    ) -> Option<TokenStream> {
        let (emitter, queries, span) = self.parts();
        let path = quantifier.elements.table()?;
        if !HAS_POLICIES
            || self.shape.is_some()
            || path.first().is_some_and(|it| may_be_generic(it))
        {
            return None;
        }
        let table = emitter.at_home(
            path,
            |ty| quote_spanned!(span=> #queries::Row::<#ty>::root("")),
        );
        let (fields, hands_on) = read_of(&Root::Variable(quantifier.variable.clone()), body);
        let (walks, runtime) = (
            matches!(quantifier.elements, Elements::Ancestors(..)),
            &emitter.runtime,
        );
        Some(quote_spanned! {span=>
            #runtime::submit!(#queries::Declared::Asked { table: || { use #queries::NoTable as _; #table.in_table().layout() }, fields: &[#(#fields),*], walks: #walks, hands_on: #hands_on });
        })
    }

    /// The fields of a query rule's own row that it reads.
    pub fn fields_read(&self) -> BTreeSet<String> {
        let row = self
            .row
            .map(|(name, _)| secure_syntax::unraw(name))
            .unwrap_or_default();
        read_of(&Root::Argument(row), self.emitter.text.rule.logic()).0
    }
}

/// The fields of `row` that `logic` reads, and whether it takes the row whole.
fn read_of(row: &Root, logic: &Logic<Term>) -> (BTreeSet<String>, bool) {
    let paths = logic.terms().into_iter().flat_map(Term::paths);
    let firsts = Vec::from_iter(
        paths
            .filter(|path| path.root == *row)
            .map(|path| path.steps.first()),
    );
    let fields = firsts.iter().flatten().map(|step| step.name.clone());
    (fields.collect(), firsts.contains(&None))
}
