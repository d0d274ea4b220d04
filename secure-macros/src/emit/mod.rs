//! Writes a lowered rule as Rust: an expression of the type `Outcome`, or `Pending` if it may ask a table.
//!
//! `term` writes each kind of term, and `operand` the way to its values. `rows` writes the rule as a
//! query's condition, and `stated` what the runtime must know of it.

mod operand;
mod quantifier;
mod rows;
mod stated;
mod term;

use std::cell::{Cell, RefCell};

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use secure_core::__private::{Connective, Logic, Operand, Root, Term};
use secure_syntax::{Arguments, RuleText};
use syn::{Ident, Lifetime, Type};

use operand::Bindings;
pub use rows::{Rows, inside};
pub use stated::may_be_generic;

use crate::runtime::{Private, Runtime, hygienic, local};

/// The alias that `declare_principal!` makes. Without it, rustc's error is this name.
pub const PRINCIPAL: &str = "__put_declare_principal_at_the_crate_root";

/// What the expression stands in, which decides where a predicate's error goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Host {
    /// The guarded function, which returns it. The local `caller` is the context, and the number is
    /// the rule's place among those of the function.
    Function(usize),
    /// A closure in that function, which returns it as `Err`.
    Closure(usize),
    /// The same for a filter, which refuses no call.
    Filter(usize),
    /// A closure or an async block for that function's trial, which gives only that it failed. If it
    /// may ask a table, the local `db` is the database.
    Trial(usize),
    /// A named rule, where `caller` is the `Authentication`. It returns the error if it has a `result`.
    Rule,
    /// A closure for one term, which is as a named rule, but has no site to ask for the others.
    Term,
}

impl Host {
    /// The rule's place among those of its function.
    fn slot(self) -> Option<usize> {
        match self {
            Self::Function(slot) | Self::Closure(slot) | Self::Filter(slot) | Self::Trial(slot) => {
                Some(slot)
            }
            Self::Rule | Self::Term => None,
        }
    }

    fn is_in_function(self) -> bool {
        self.slot().is_some()
    }
}

pub struct Emitter<'a> {
    text: &'a RuleText,
    pub host: Host,
    /// `None` where there is no call.
    pub arguments: Option<&'a Arguments>,
    pub returns_extractor: bool,
    /// The return type of a named rule that can fail.
    pub result: Option<&'a Type>,
    /// The type of the expression, if the rule may leave terms to a database.
    pub decision: Option<TokenStream>,
    /// Whether what is being written is part of a condition.
    is_in_query: Cell<bool>,
    /// The span of generated code.
    pub span: Span,
    /// The path of the runtime's hidden module.
    runtime: Private,
    /// How many values have a name so far.
    names: Cell<usize>,
    /// The roots that are worked out once for all the terms: each with its name, and its `Option`.
    shared: RefCell<Vec<(Root, Ident, TokenStream)>>,
    /// The [values](Term::values) of the outermost term that is being written.
    values: RefCell<Vec<String>>,
    /// Whether that is an `any` or an `all`, and what is being written is inside it.
    is_in_body: Cell<bool>,
}

impl<'a> Emitter<'a> {
    /// For a rule that sees no call.
    pub fn new(text: &'a RuleText, runtime: &Runtime) -> Self {
        let span = hygienic(text.literal.span());
        Self {
            text,
            host: Host::Term,
            arguments: None,
            returns_extractor: false,
            result: None,
            decision: None,
            is_in_query: Cell::default(),
            span,
            runtime: runtime.at(span),
            names: Cell::default(),
            shared: RefCell::default(),
            values: RefCell::default(),
            is_in_body: Cell::default(),
        }
    }

    pub fn outcome(&self) -> TokenStream {
        let (span, logic) = (self.span, self.text.rule.logic());
        let outcome = self.logic(logic);
        let calls = logic.leaves().into_iter().map(|(term, _)| term);
        let (numbers, called): (Vec<_>, Vec<_>) =
            (calls.filter_map(|term| Some((term.number, self.called(term)?)))).unzip();
        self.in_block(&match self.host.slot() {
            Some(slot) if !called.is_empty() => {
                quote_spanned! {span=>
                    #(let #called = __secure::Called::NEW;)*
                    __SECURE_SITE.calling(#slot, #outcome, [#(#called.in_term(#numbers)),*])
                }
            }
            _ => outcome,
        })
    }

    /// The local whose type tells which rule `term` calls, where an explanation has no other way to know.
    fn called(&self, term: &Term) -> Option<Ident> {
        let is_explained = matches!(
            self.host,
            Host::Function(_) | Host::Closure(_) | Host::Trial(_)
        );
        (is_explained && term.predicate().is_some() && term.variables.is_empty())
            .then(|| self.local(&format!("called{}", term.number)))
    }

    /// An `Option` of the text of `value`, for an audit event.
    pub fn row_name(&self, value: &Operand) -> TokenStream {
        let mut bindings = Bindings::new(self, quote_spanned!(self.span=> __secure::None));
        let value = bindings.present(value);
        self.in_block(&bindings.finish(quote_spanned!(self.span=> __secure::row_name(#value))))
    }

    /// `decision`, which may leave a question to the database. A trial's must then be a pool.
    fn served(&self, decision: TokenStream) -> TokenStream {
        let db = self.local("db");
        match self.host {
            Host::Trial(_) if !self.is_in_query.get() => {
                quote_spanned!(self.span=> __secure::served(#decision, &#db))
            }
            _ => decision,
        }
    }

    /// `code`, after the values that its terms share. In it the runtime's hidden module is `__secure`,
    /// since each token takes time to compile.
    pub fn in_block(&self, code: &TokenStream) -> TokenStream {
        let (shared, runtime) = (self.shared.take().into_iter(), &self.runtime);
        let (names, values): (Vec<_>, Vec<_>) =
            shared.map(|(_, name, value)| (name, value)).unzip();
        quote_spanned!(self.span=> { use #runtime::prelude::*; #(let #names = #values;)* #code })
    }

    /// The name under which `value`, which is that of `root`, is shared.
    fn share(&self, root: &Root, value: impl FnOnce() -> TokenStream) -> TokenStream {
        let mut shared = self.shared.borrow_mut();
        let known = shared.iter().position(|(known, ..)| known == root);
        let index = known.unwrap_or_else(|| {
            shared.push((root.clone(), self.next_name(), value()));
            shared.len() - 1
        });
        shared[index].1.to_token_stream()
    }

    /// A block in a closure sees those around it, so names are counted through the whole rule.
    fn next_name(&self) -> Ident {
        let number = self.names.replace(self.names.get() + 1);
        self.local(&format!("value{number}"))
    }

    /// The type of a term, unless that is `Outcome`.
    fn decision(&self) -> Option<TokenStream> {
        let pending = self
            .is_in_query
            .get()
            .then(|| quote_spanned!(self.span=> __secure::Pending));
        pending.or(self.decision.clone())
    }

    /// `outcome` as that type.
    fn lifted(&self, outcome: TokenStream) -> TokenStream {
        match self.decision() {
            Some(ty) => {
                quote_spanned!(self.span=> <#ty as ::core::convert::From<_>>::from(#outcome))
            }
            None => outcome,
        }
    }

    /// Whether a `not` may come before what `term` is part of, so that unknown must stay apart from false.
    fn may_be_negated(&self, term: &Term) -> bool {
        !self.host.is_in_function() || !term.variables.is_empty()
    }

    /// `and` and `or` stop as soon as the answer is known.
    fn logic(&self, logic: &Logic<Term>) -> TokenStream {
        let (span, so_far) = (self.span, self.local("outcome"));
        let may_be_negated = (logic.leaves().iter()).any(|(term, _)| self.may_be_negated(term));
        let leaf = |term, wanted| match (self.term(term, wanted), wanted) {
            (outcome, true) => outcome,
            (outcome, false) => quote_spanned!(span=> (#outcome).negated()),
        };
        logic.fold(&leaf, &|connective, parts| {
            let (stops, join) = match (connective, may_be_negated) {
                (Connective::Or, _) => (quote_spanned!(span=> stops_at(true)), "or"),
                (Connective::And, true) => (quote_spanned!(span=> stops_at(false)), "and"),
                (Connective::And, false) => (quote_spanned!(span=> stops_unless_true()), "and"),
            };
            let (join, mut parts) = (self.ident(join), parts.into_iter());
            let first = parts.next();
            let exit = Lifetime::new(&format!("'__secure_{}", self.next_name()), span);
            quote_spanned! {span=>
                #exit: {
                    let mut #so_far = #first;
                    #(if #so_far.#stops { break #exit #so_far; } #so_far = #so_far.#join(#parts);)*
                    #so_far
                }
            }
        })
    }

    pub fn local(&self, name: &str) -> Ident {
        local(name, self.span)
    }

    /// One of the runtime's functions or methods.
    fn ident(&self, name: &str) -> Ident {
        Ident::new(name, self.span)
    }

    /// The caller's `&Authentication`.
    fn who(&self) -> TokenStream {
        let caller = self.local("caller");
        match self.host.is_in_function() {
            true => quote_spanned!(self.span=> #caller.authentication()),
            false => caller.into_token_stream(),
        }
    }
}
