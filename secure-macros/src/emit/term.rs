//! Writes each kind of term as an `Outcome`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};
use secure_core::__private::{
    Comparison, Kind, Membership, Needed, NullTest, Operand, Operator, Permission, Predicate,
    Prefix, Root, Term, ValuePath,
};

use super::operand::Bindings;
use super::{Emitter, Host};
use crate::runtime::variant;

/// The runtime can check the signature of a predicate with this many arguments.
const CHECKED_ARGUMENTS: usize = 6;

/// How many `Option`s, pointers and other wrappers a test for `null` looks through. One more look
/// tells whether that was all.
const NULL_TEST_LAYERS: usize = 10;

/// One side of a comparison.
pub(super) enum Side {
    /// A reference to a value of the application's.
    Typed(TokenStream),
    /// A literal or a property of the caller, and its `Value`.
    Plain(Operand, TokenStream),
}

impl Side {
    pub fn of(operand: &Operand, bindings: &mut Bindings<'_>) -> Self {
        match operand.path() {
            Some(_) => Self::Typed(bindings.present(operand)),
            None => Self::Plain(operand.clone(), bindings.plain(operand)),
        }
    }
}

impl Emitter<'_> {
    /// `wanted` is the term's sign, which the caller of this applies.
    pub(super) fn term(&self, term: &Term, wanted: bool) -> TokenStream {
        let span = self.span;
        let is_outermost = term.variables.is_empty();
        if is_outermost {
            self.values.replace(term.values());
        }
        let mut bindings = Bindings::of_term(self, self.lifted(self.unknown()));
        let outcome = match &term.kind {
            Kind::Comparison(_) | Kind::NullTest(_) if !term.is_compiled() => {
                self.at_run_time(term)
            }
            Kind::Address(_) | Kind::Authority(_) | Kind::Constant(_) => self.at_run_time(term),
            Kind::LoginTest(_) | Kind::Proof(_) => self.at_run_time(term),
            Kind::Comparison(Comparison(left, operator, right)) => {
                let [left, right] = [left, right].map(|side| Side::of(side, &mut bindings));
                self.compare(&left, *operator, &right)
            }
            Kind::NullTest(test) => {
                let matters =
                    self.may_be_negated(term) || (test.operator == Operator::Eq) != wanted;
                self.null_test(test, matters, &mut bindings)
            }
            Kind::Membership(Membership { value, collection }) => {
                let (side, all) = (Side::of(value, &mut bindings), bindings.present(collection));
                self.membership(&side, &all, &mut bindings)
            }
            Kind::Needed(Needed { prefix, name }) => {
                let (name, who) = (bindings.present(name), self.who());
                let holds = self.ident(match prefix {
                    Prefix::Role => "has_role",
                    Prefix::None => "has_authority",
                });
                quote_spanned!(span=> __secure::needed(#name, #who, __secure::Authentication::#holds))
            }
            Kind::Permission(Permission { target, name }) => {
                let (target, who) = (bindings.present(target), self.who());
                quote_spanned!(span=> __secure::permission(#target, #who, #name))
            }
            Kind::Predicate(call) => self.predicate(term, call, &mut bindings),
            Kind::Quantifier(quantifier) => self.quantifier(term, quantifier, &mut bindings),
        };
        if is_outermost {
            self.values.take();
        }
        bindings.finish(self.lifted(outcome))
    }

    pub(super) fn unknown(&self) -> TokenStream {
        quote_spanned!(self.span=> __secure::Outcome::UNKNOWN)
    }

    /// The runtime has lowered the same text, so it knows the term by its number.
    fn at_run_time(&self, Term { number, .. }: &Term) -> TokenStream {
        let caller = self.local("caller");
        match (self.host.slot(), self.host) {
            (Some(slot), _) => {
                quote_spanned!(self.span=> __SECURE_SITE.term(#slot, #number, #caller))
            }
            (None, Host::Rule) => quote_spanned!(self.span=> __SECURE_SITE.rule_term(#number)),
            (None, _) => {
                let others = self.local("others");
                quote_spanned!(self.span=> #others(#number))
            }
        }
    }

    pub(super) fn operator(&self, operator: Operator) -> TokenStream {
        let name = variant(operator);
        quote_spanned!(self.span=> __secure::Operator::#name)
    }

    pub(super) fn compare(&self, left: &Side, operator: Operator, right: &Side) -> TokenStream {
        let span = self.span;
        let [of_pair, of_text] = match operator.is_equality() {
            true => ["equate", "equated"].map(|name| self.ident(name)),
            false => ["order", "ordered"].map(|name| self.ident(name)),
        };
        let (value, operator, plain, other) = match (left, right) {
            (Side::Typed(left), Side::Typed(right)) => {
                let operator = self.operator(operator);
                return quote_spanned!(span=> __secure::Pair { left: #left, right: #right }.#of_pair(#operator));
            }
            (Side::Typed(value), Side::Plain(plain, other)) => (value, operator, plain, other),
            (Side::Plain(plain, other), Side::Typed(value)) => {
                (value, operator.mirrored(), plain, other)
            }
            (Side::Plain(..), Side::Plain(..)) => return self.unknown(),
        };
        let operator = self.operator(operator);
        if plain.is_flag() {
            quote_spanned!(span=> __secure::flag(#value, #operator, #other))
        } else if plain.is_number() {
            quote_spanned!(span=> __secure::number(#value, #operator, #other))
        } else {
            quote_spanned!(span=> __secure::text(__secure::AsText(#value).#of_text(), #operator, #other))
        }
    }

    pub(super) fn membership(
        &self,
        sought: &Side,
        all: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> TokenStream {
        let span = self.span;
        let (member, mut inner) = (
            self.local("member").into_token_stream(),
            Bindings::new(self, self.unknown()),
        );
        let is_it = self.compare(sought, Operator::Eq, &Side::Typed(inner.peeled(&member)));
        let is_it = inner.finish(is_it);
        let value = match sought {
            // A literal number has no type to be looked up by.
            Side::Plain(plain, _) if plain.is_number() => {
                return quote_spanned!(span=> __secure::any_member(#all, |#member| #is_it));
            }
            Side::Plain(plain, _) => bindings.argument(plain),
            Side::Typed(value) => value.clone(),
        };
        quote_spanned!(span=> __secure::Sought { value: #value, among: #all }.find(|#member| #is_it))
    }

    /// Not every type can show that it is present, so that is asked only if `presence_matters`.
    fn null_test(
        &self,
        test: &NullTest,
        presence_matters: bool,
        bindings: &mut Bindings<'_>,
    ) -> TokenStream {
        let (span, Some(path)) = (self.span, test.value.path()) else {
            return self.unknown();
        };
        // A method that lacks an argument is not called, and so has not said "none".
        let arguments = bindings.method_arguments(path);
        let asks_for_null = test.operator == Operator::Eq;
        let if_absent = quote_spanned!(span=> __secure::Outcome::either(#asks_for_null, true));
        let mut bindings = Bindings::new(self, if_absent);
        let value = bindings.walk(path, arguments);
        let start = self.ident(match self.is_struct(path) {
            true => "of_struct",
            false => "of",
        });
        let looks = vec![quote_spanned!(span=> .look()); NULL_TEST_LAYERS + 1];
        let probe =
            bindings.bind(quote_spanned!(span=> __secure::Probe::#start(#value) #(#looks)*));
        let is_present = match presence_matters {
            true => quote_spanned!(span=> #probe.is_present()),
            false => quote_spanned!(span=> false),
        };
        bindings.finish(match asks_for_null {
            true => {
                quote_spanned!(span=> __secure::Outcome::either(#probe.is_absent(), #is_present))
            }
            false => {
                quote_spanned!(span=> __secure::Outcome::unless(#probe.is_absent(), #is_present))
            }
        })
    }

    /// Whoever reads its fields knows it for a plain struct. A principal's field can always be absent.
    fn is_struct(&self, path: &ValuePath) -> bool {
        let is_field = |other: &ValuePath| {
            let next = (other.steps.strip_prefix(&path.steps[..])).and_then(<[_]>::first);
            other.root == path.root && next.is_some_and(|next| next.arguments.is_none())
        };
        path.root == Root::Principal || self.text.rule.paths().any(is_field)
    }

    fn predicate(
        &self,
        term: &Term,
        predicate: &Predicate,
        bindings: &mut Bindings<'_>,
    ) -> TokenStream {
        let span = self.span;
        let [verdict, failure] = ["verdict", "failure"].map(|name| self.local(name));
        let awaited = (predicate.awaited.as_ref()).map(|_| quote_spanned!(span=> .await));
        let call = self.call(predicate, bindings);
        let stop = match self.host {
            _ if self.is_in_query.get() => None,
            Host::Function(_) => Some(failure.to_token_stream()),
            Host::Closure(_) | Host::Filter(_) | Host::Trial(_) => {
                Some(quote_spanned!(span=> __secure::Err(#failure)))
            }
            Host::Rule | Host::Term => self.result.map(|_| failure.to_token_stream()),
        };
        let failed = matches!(self.host, Host::Trial(_))
            .then(|| quote_spanned!(span=> ::<__secure::Undecided, _>));
        let mut answer = match stop {
            Some(stop) => quote_spanned! {span=>
                match __secure::verdict #failed (#call #awaited) {
                    __secure::Ok(#verdict) => #verdict,
                    __secure::Err(#failure) => return #stop,
                }
            },
            None => quote_spanned!(span=> __secure::infallible(#call #awaited)),
        };
        if let Some(called) = self.called(term) {
            answer = quote_spanned!(span=> #called.gave(#answer));
        }
        match self.decision() {
            Some(_) => self.served(quote_spanned!(span=> __secure::Answer::decision(#answer))),
            None => quote_spanned!(span=> __secure::without_database(#answer)),
        }
    }

    /// An `Option` of the `Answer` that a predicate gives, whose type tells which rule it is. It never runs.
    pub(super) fn answer(&self, predicate: &Predicate) -> TokenStream {
        let span = self.span;
        let mut bindings = Bindings::new(self, quote_spanned!(span=> __secure::None));
        let mut call = self.call(predicate, &mut bindings);
        if predicate.awaited.is_some() {
            call = quote_spanned!(span=> __secure::no_output(#call)?);
        }
        bindings.finish(match self.result.filter(|_| !self.is_in_query.get()) {
            Some(result) => quote_spanned!(span=> __secure::verdict::<#result, _>(#call).ok()),
            None => quote_spanned!(span=> __secure::Some(__secure::infallible(#call))),
        })
    }

    fn call(&self, predicate: &Predicate, bindings: &mut Bindings<'_>) -> TokenStream {
        let span = self.span;
        let mut bind = |operand| {
            let value = bindings.argument(operand);
            bindings.bind(value)
        };
        let receiver = predicate.receiver.as_ref().map(&mut bind);
        let arguments = Vec::from_iter(predicate.arguments.iter().map(bind));
        let last = predicate.path.last().map_or("", String::as_str);
        let (who, item) = (self.who(), self.item(&predicate.path));
        let function = if let Some(receiver) = receiver {
            let method = self.name(last);
            quote_spanned!(span=> #receiver.#method)
        } else if arguments.len() > CHECKED_ARGUMENTS || last.starts_with(char::is_uppercase) {
            // A static may be callable only through `Deref`.
            item
        } else {
            bindings.bind(quote_spanned!(span=> __secure::predicate((#(&#arguments,)*), #item)))
        };
        let arguments =
            (predicate.arguments.iter().zip(arguments)).map(|(operand, value)| match operand {
                Operand::Path(_) => bindings.passed(&value, operand),
                _ => value,
            });
        quote_spanned!(span=> #function(#who #(, #arguments)*))
    }
}
