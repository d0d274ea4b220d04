//! Compiles the terms that compare values.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_core::__private::{CallPath, Expr, Operand, Operator, Root};
use syn::Ident;

use crate::runtime::{local, variant};
use crate::values::{LAYERS, Values};

/// One side of a comparison.
pub enum Side<'a> {
    /// An `Option` of a reference to a value of the application's.
    Typed(TokenStream),
    /// A literal or a property of the caller.
    Plain(&'a Operand),
}

impl Side<'_> {
    /// The value that the local `name` refers to.
    pub fn of(name: &Ident) -> Self {
        Self::Typed(some(name))
    }
}

pub struct Comparison<'a>(pub Values<'a>);

impl Comparison<'_> {
    /// An `Option<bool>`.
    pub fn compare(&self, left: &Operand, operator: Operator, right: &Operand) -> TokenStream {
        self.sides(&self.side(left), operator, &self.side(right))
    }

    /// An `Option<bool>`.
    pub fn membership(&self, value: &Operand, collection: &CallPath) -> TokenStream {
        let (span, _) = self.0.names();
        let [sought, all] = ["sought", "all"].map(|name| local(name, span));
        let (value, answer) = match value {
            Operand::Call(path) => (self.0.present(path), self.is_member(None)),
            plain => (self.0.argument(plain), self.is_member(Some(plain))),
        };
        let collection = self.0.present(collection);
        quote_spanned!(span=> #value.zip(#collection).and_then(|(#sought, #all)| #answer))
    }

    /// An `Option<bool>`: whether the local `sought` is in the local `all`. If that is no value of
    /// the application's, `plain` is what it is.
    pub fn is_member(&self, plain: Option<&Operand>) -> TokenStream {
        let (span, private) = self.0.names();
        let [sought, all, member] = ["sought", "all", "member"].map(|name| local(name, span));
        let side = plain.map_or_else(|| Side::of(&sought), Side::Plain);
        let is_it = self.sides(
            &side,
            Operator::Eq,
            &Side::Typed(self.0.peeled(some(&member))),
        );
        let mut answer = quote_spanned!(span=> #private::any_member(#all, |#member| #is_it));
        // A literal number has no type to be looked up by.
        if !matches!(side, Side::Plain(Operand::Integer(_) | Operand::Float(_))) {
            answer = quote_spanned! {span=>
                #private::Within(#sought, #all).look_up()
                    .or_else(|| #answer)
                    .filter(|_| #private::Within(#sought, #all).is_there())
            };
        }
        answer
    }

    /// A `bool`: whether the value at `path`, in `rule`, is known to be there, or known not to be.
    pub fn has_presence(&self, path: &CallPath, wanted: bool, rule: &Expr) -> TokenStream {
        let (span, private) = self.0.names();
        let (value, looks) = (
            self.0.as_typed(path),
            vec![quote_spanned!(span=> .look()); 2 * LAYERS],
        );
        let mut read = rule.nodes().into_iter().flat_map(Expr::call_paths);
        // Whoever reads its fields knows it for a plain struct. A principal's field can always be absent.
        let is_struct = path.root == Root::Principal
            || read.any(|other| {
                other.root == path.root
                    && other.steps.starts_with(&path.steps)
                    && other
                        .steps
                        .get(path.steps.len())
                        .is_some_and(|next| next.arguments.is_none())
            });
        let start = Ident::new(if is_struct { "of_struct" } else { "of" }, span);
        let end = Ident::new(if wanted { "is_present" } else { "is_absent" }, span);
        // A method that lacks an argument is not called, and so has not said "none".
        let needed = path.arguments().filter(|argument| {
            !wanted && matches!(argument, Operand::Call(_) | Operand::Caller(_))
        });
        let needed = needed.map(|argument| self.0.for_method(argument));
        quote_spanned! {span=>
            {
                use #private::{ByDeref as _, ByNothing as _, Opaque as _, Undecided as _};
                #(#needed.is_some() &&)* #private::Probe::#start(#value) #(#looks)* .#end()
            }
        }
    }

    fn side<'a>(&self, operand: &'a Operand) -> Side<'a> {
        match operand {
            Operand::Call(path) => Side::Typed(self.0.present(path)),
            plain => Side::Plain(plain),
        }
    }

    /// An `Option<bool>`.
    pub fn sides(&self, left: &Side<'_>, operator: Operator, right: &Side<'_>) -> TokenStream {
        let (span, private) = self.0.names();
        let name = variant(operator);
        let op = quote_spanned!(span=> #private::Operator::#name);
        if let (Side::Typed(left), Side::Typed(right)) = (left, right) {
            let method = Ident::new(
                if operator.is_equality() {
                    "equate"
                } else {
                    "order"
                },
                span,
            );
            return quote_spanned!(span=> #private::Pair(#left, #right).#method(#op));
        }
        let (a, b) = (
            self.value(left, operator, right),
            self.value(right, operator, left),
        );
        quote_spanned!(span=> #private::compare(#a, #op, #b))
    }

    /// `side` as an `Option<Value>` of the same sort as `other`.
    pub fn value(&self, side: &Side<'_>, operator: Operator, other: &Side<'_>) -> TokenStream {
        let (span, private) = self.0.names();
        let literal = match side {
            Side::Typed(value) => {
                return match other {
                    Side::Plain(Operand::Flag(_)) => quote_spanned!(span=> #private::flag(#value)),
                    Side::Plain(Operand::Caller(field)) if field.is_flag() => {
                        quote_spanned!(span=> #private::flag(#value))
                    }
                    Side::Plain(Operand::Integer(_) | Operand::Float(_)) => {
                        quote_spanned!(span=> #private::number(#value))
                    }
                    _ if operator.is_equality() => {
                        quote_spanned!(span=> #private::text(#private::Spelt(#value).no_role()))
                    }
                    _ => quote_spanned!(span=> #private::Ordered(#value).text()),
                };
            }
            Side::Plain(Operand::Caller(field)) => {
                let (field, caller) = (variant(field), local("caller", span));
                return quote_spanned!(span=> #private::property(#private::Field::#field, #caller));
            }
            Side::Plain(Operand::Flag(flag)) => quote!(Flag(#flag)),
            Side::Plain(Operand::Integer(number)) => quote!(Integer(#number)),
            Side::Plain(Operand::Float(number)) => quote!(Float(#number)),
            Side::Plain(Operand::Text(text)) => quote!(Text(#text)),
            Side::Plain(_) => return quote!(::core::option::Option::None),
        };
        quote_spanned!(span=> ::core::option::Option::Some(#private::Value::#literal))
    }
}

fn some(name: &Ident) -> TokenStream {
    quote_spanned!(name.span()=> ::core::option::Option::Some(#name))
}
