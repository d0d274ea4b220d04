//! Compiles a rule in the application's types into a Rust expression, of the type `Outcome`.
//!
//! A term is true, false or unknown. Negations are pushed down to the terms, so the rest is `and`
//! and `or`, which stop as soon as the answer is known.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_core::__private::{Expr, Operand, Operator, Predicate};
use syn::Ident;

use crate::comparison::Comparison;
use crate::runtime::local;
use crate::values::Values;

/// The runtime can check the signature of a predicate with this many arguments.
const CHECKED_ARGUMENTS: usize = 6;

/// What the expression stands in, which decides where a predicate's error goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Host {
    /// The guarded function, which returns it.
    Function,
    /// A closure in that function, which returns it as `Err`.
    Closure,
    /// A named rule or a pointcut. No predicate can fail, and unknown must stay apart from false.
    Rule,
}

pub struct Condition<'a> {
    /// The function's parts that need no compiling. The runtime decides those, by index.
    pub parts: Vec<&'a Expr>,
    pub values: Values<'a>,
    pub rule: &'a Expr,
    pub host: Host,
}

impl Condition<'_> {
    pub fn outcome(&self) -> TokenStream {
        self.with_fallbacks(&self.comes_out(self.rule, true))
    }

    /// An `Option` of the `Answer` that a predicate gives in a [`Host::Rule`].
    pub fn answer(&self, predicate: &Predicate) -> TokenStream {
        let (span, private) = self.values.names();
        let call = self.call(
            predicate,
            |call| quote_spanned!(span=> ::core::option::Option::Some(#private::sure(#call))),
            &quote_spanned!(span=> ::core::option::Option::None),
        );
        self.with_fallbacks(&call)
    }

    pub fn with_fallbacks(&self, expression: &TokenStream) -> TokenStream {
        let (span, private) = self.values.names();
        quote_spanned!(span=> { use #private::fallbacks::*; #expression })
    }

    /// Whether `rule` comes out as `wanted`.
    pub fn comes_out(&self, rule: &Expr, wanted: bool) -> TokenStream {
        let (span, private) = self.values.names();
        let [site, caller] = ["site", "caller"].map(|name| local(name, span));
        let comparison = Comparison(self.values);
        let of = |truth| quote_spanned!(span=> #private::Outcome::of(#truth));
        let part = self.parts.iter().position(|part| std::ptr::eq(*part, rule));
        let outcome = match (part, rule) {
            (None, Expr::Not(inner)) => return self.comes_out(inner, !wanted),
            (None, Expr::And(terms) | Expr::Or(terms)) => {
                return self.joined(terms, wanted, matches!(rule, Expr::And(_)) == wanted);
            }
            (None, Expr::Compare(Operand::Call(path), operator, Operand::Null)) => {
                let there = (*operator == Operator::Ne) == wanted;
                let has = |presence| comparison.has_presence(path, presence, self.rule);
                let (holds, fails) = (
                    has(there),
                    if self.host == Host::Rule {
                        has(!there)
                    } else {
                        quote!(true)
                    },
                );
                return quote_spanned!(span=> #private::Outcome::either(#holds, #fails));
            }
            (None, Expr::Compare(left, operator, right)) => {
                of(comparison.compare(left, *operator, right))
            }
            (None, Expr::In(value, collection)) => of(comparison.membership(value, collection)),
            (None, Expr::Predicate(predicate)) => self.predicate(predicate),
            (None, Expr::Permission(target, permission)) => {
                let target = self.values.present(target);
                of(quote_spanned!(span=> #private::permission(#target, #caller, #permission)))
            }
            _ => quote_spanned!(span=> #site.part(#part, #caller)),
        };
        let negated = (!wanted).then(|| quote_spanned!(span=> .negated()));
        let decided = (self.host != Host::Rule).then(|| quote_spanned!(span=> .decided()));
        quote_spanned!(span=> (#outcome) #negated #decided)
    }

    fn joined(&self, terms: &[Expr], wanted: bool, needs_all: bool) -> TokenStream {
        let (span, _) = self.values.names();
        let [so_far, next] = ["outcome", "next"].map(|name| local(name, span));
        let (join, decisive) = (
            Ident::new(if needs_all { "and" } else { "or" }, span),
            !needs_all,
        );
        let mut terms = terms.iter().map(|term| self.comes_out(term, wanted));
        let first = terms.next();
        quote_spanned! {span=>
            {
                let mut #so_far = #first;
                #(if !#so_far.is(#decisive) {
                    let #next = #terms;
                    #so_far = #so_far.#join(#next);
                })*
                #so_far
            }
        }
    }

    fn predicate(&self, predicate: &Predicate) -> TokenStream {
        let (span, private) = self.values.names();
        let [verdict, failure] = ["verdict", "failure"].map(|name| local(name, span));
        let stop = match self.host {
            Host::Function => quote!(#failure),
            Host::Closure => quote_spanned!(span=> ::core::result::Result::Err(#failure)),
            Host::Rule => {
                let answer = self.answer(predicate);
                return quote_spanned!(span=> #private::outcome_of(#answer));
            }
        };
        let read = |call| {
            quote_spanned! {span=>
                match #private::verdict(#call) {
                    ::core::result::Result::Ok(#verdict) => #verdict,
                    ::core::result::Result::Err(#failure) => return #stop,
                }
            }
        };
        self.call(
            predicate,
            read,
            &quote_spanned!(span=> #private::Outcome::UNKNOWN),
        )
    }

    /// `read` of the predicate's call, or `absent` if there is no way to one of its values.
    fn call(
        &self,
        predicate: &Predicate,
        read: impl Fn(TokenStream) -> TokenStream,
        absent: &TokenStream,
    ) -> TokenStream {
        let (span, private) = self.values.names();
        let [caller, receiver, checked] =
            ["caller", "receiver", "checked"].map(|name| local(name, span));
        let names = Vec::from_iter(
            (0..predicate.arguments.len()).map(|index| local(&format!("argument{index}"), span)),
        );
        let last = predicate.path.last().map_or("", String::as_str);
        let (check, function) = if predicate.receiver.is_some() {
            let method = self.values.name(last);
            (None, quote_spanned!(span=> #receiver.#method))
        } else if names.len() > CHECKED_ARGUMENTS || last.starts_with(char::is_uppercase) {
            // A static may be callable only through `Deref`.
            (None, self.values.item(&predicate.path))
        } else {
            let function = self.values.item(&predicate.path);
            let check = quote_spanned!(span=> let #checked = #private::predicate((#(&#names,)*), #function););
            (Some(check), quote!(#checked))
        };
        let awaited = predicate
            .awaited
            .as_ref()
            .map(|_| quote_spanned!(span=> .await));
        let call =
            read(quote_spanned!(span=> #function(#caller.authentication() #(, #names)*) #awaited));
        let values = predicate
            .arguments
            .iter()
            .map(|argument| self.values.argument(argument));
        let receivers = predicate
            .receiver
            .iter()
            .map(|path| (&receiver, self.values.as_typed(path)));
        let bound = receivers.chain(names.iter().zip(values));
        bound.rfold(
            quote_spanned!(span=> { #check #call }),
            |call, (name, value)| {
                quote_spanned! {span=>
                    match #value {
                        ::core::option::Option::Some(#name) => #call,
                        ::core::option::Option::None => #absent,
                    }
                }
            },
        )
    }
}
