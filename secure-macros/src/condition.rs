//! Compiles a rule that sees the call into a Rust expression.
//!
//! A term is true, false or unknown. Negations are pushed down to the terms, each of which is asked
//! whether it is *known* to have the wanted outcome. An unknown then denies under any number of
//! `not`, and the rest is plain `&&` and `||`.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::{CallPath, Expr, Operand, Operator, Predicate, Root};
use secure_syntax::Arguments;
use syn::Ident;

use crate::runtime::{Runtime, hygienic, local, moved_to};
use crate::site::variant;

/// How many references, smart pointers and `Option`s are looked through around each value.
const LAYERS: usize = 5;

pub struct Condition<'a> {
    /// The function's parts that need only the caller. The runtime decides those, by index.
    pub parts: Vec<&'a Expr>,
    pub arguments: &'a Arguments,
    pub runtime: &'a Runtime,
    pub span: Span,
    /// How many modules up the rule was written, if that was in another scope.
    pub depth: Option<usize>,
    pub rule: &'a Expr,
    pub in_filter: bool,
}

impl Condition<'_> {
    pub fn holds(&self) -> TokenStream {
        let (span, private) = self.names();
        let test = self.is_known(self.rule, true);
        quote_spanned! {span=>
            {
                use #private::{Innermost as _, NotNumbers as _};
                #test
            }
        }
    }

    fn names(&self) -> (Span, TokenStream) {
        let span = hygienic(self.span);
        (span, self.runtime.at(span))
    }

    fn is_known(&self, rule: &Expr, wanted: bool) -> TokenStream {
        let (span, private) = self.names();
        let [site, caller] = ["site", "caller"].map(|name| local(name, span));
        let part = self.parts.iter().position(|part| std::ptr::eq(*part, rule));
        let outcome = match (part, rule) {
            (None, Expr::Not(inner)) => return self.is_known(inner, !wanted),
            (None, Expr::And(terms) | Expr::Or(terms)) => {
                let terms = terms.iter().map(|term| self.is_known(term, wanted));
                return if matches!(rule, Expr::And(_)) == wanted {
                    quote_spanned!(span=> (#(#terms)&&*))
                } else {
                    quote_spanned!(span=> (#(#terms)||*))
                };
            }
            (None, Expr::Compare(Operand::Call(path), operator, Operand::Null)) => {
                return self.has_presence(path, (*operator == Operator::Ne) == wanted);
            }
            (None, Expr::Compare(left, operator, right)) => self.compare(left, *operator, right),
            (None, Expr::Predicate(predicate)) => self.predicate(predicate),
            (None, Expr::Permission(target, permission)) => {
                let target = self.present(target);
                quote_spanned!(span=> #private::permission(#target, #caller, #permission))
            }
            _ => quote_spanned!(span=> #site.part(#part, #caller)),
        };
        quote_spanned!(span=> #private::is(#outcome, #wanted))
    }

    /// Whether the value at `path` is known to be there, or known not to be.
    fn has_presence(&self, path: &CallPath, wanted: bool) -> TokenStream {
        let (span, private) = self.names();
        let (value, looks) = (
            self.as_typed(path),
            vec![quote_spanned!(span=> .look()); 2 * LAYERS],
        );
        let mut read = self.rule.nodes().into_iter().flat_map(Expr::call_paths);
        // Whoever reads its fields knows it for a plain struct.
        let is_struct = read.any(|other| {
            other.root == path.root
                && other.fields.len() > path.fields.len()
                && other.fields.starts_with(&path.fields)
        });
        let start = Ident::new(if is_struct { "of_struct" } else { "of" }, span);
        let end = Ident::new(if wanted { "is_present" } else { "is_absent" }, span);
        quote_spanned! {span=>
            {
                use #private::{ByDeref as _, ByNothing as _, Opaque as _, Undecided as _};
                #private::Probe::#start(#value) #(#looks)* .#end()
            }
        }
    }

    fn compare(&self, left: &Operand, operator: Operator, right: &Operand) -> TokenStream {
        let (span, private) = self.names();
        let name = variant(operator);
        let op = quote_spanned!(span=> #private::Operator::#name);
        match (left, right) {
            (Operand::Call(left), Operand::Call(right)) => {
                let (left, right) = (self.present(left), self.present(right));
                let method = if operator.is_equality() {
                    "equate"
                } else {
                    "order"
                };
                let method = Ident::new(method, span);
                quote_spanned!(span=> #private::Pair(#left, #right).#method(#op))
            }
            _ => {
                let (a, b) = (
                    self.value(left, operator, right),
                    self.value(right, operator, left),
                );
                quote_spanned!(span=> #private::compare(#a, #op, #b))
            }
        }
    }

    /// `operand` as an `Option<Value>` of the same sort as `other`.
    fn value(&self, operand: &Operand, operator: Operator, other: &Operand) -> TokenStream {
        let (span, private) = self.names();
        let literal = match operand {
            Operand::Call(path) => {
                let sort = match other {
                    Operand::Flag(_) => "flag",
                    Operand::Caller(field) if field.is_flag() => "flag",
                    Operand::Integer(_) | Operand::Float(_) => "number",
                    _ if operator.is_equality() => "text",
                    _ => {
                        let value = self.present(path);
                        return quote_spanned! {span=>
                            {
                                use #private::NotStr as _;
                                #private::Ordered(#value).text()
                            }
                        };
                    }
                };
                let (sort, value) = (Ident::new(sort, span), self.present(path));
                return quote_spanned!(span=> #private::#sort(#value));
            }
            Operand::Caller(field) => {
                let (field, caller) = (variant(field), local("caller", span));
                return quote_spanned!(span=> #private::property(#private::Field::#field, #caller));
            }
            Operand::Null => return quote!(::core::option::Option::None),
            Operand::Flag(flag) => quote!(Flag(#flag)),
            Operand::Integer(number) => quote!(Integer(#number)),
            Operand::Float(number) => quote!(Float(#number)),
            Operand::Text(text) => quote!(Text(#text)),
        };
        quote_spanned!(span=> ::core::option::Option::Some(#private::Value::#literal))
    }

    fn predicate(&self, predicate: &Predicate) -> TokenStream {
        let (span, private) = self.names();
        let [caller, verdict, failure] = ["caller", "verdict", "failure"].map(|n| local(n, span));
        let borrowed = |index: usize| local(&format!("argument{index}"), span);
        let receiver = predicate.receiver.iter().map(|_| local("receiver", span));
        let function = self.function(predicate);
        let arguments = predicate
            .arguments
            .iter()
            .enumerate()
            .map(|(index, argument)| {
                let mut number = match argument {
                    Operand::Call(_) => return borrowed(index).into_token_stream(),
                    Operand::Text(text) => return quote_spanned!(span=> #text),
                    Operand::Flag(flag) => return quote_spanned!(span=> &#flag),
                    Operand::Integer(number) => Literal::i128_unsuffixed(*number),
                    Operand::Float(number) => Literal::f64_unsuffixed(*number),
                    Operand::Null | Operand::Caller(_) => return quote_spanned!(span=> ()),
                };
                number.set_span(span);
                quote_spanned!(span=> &#number)
            });
        let awaited = predicate.awaited.as_ref();
        let awaited = awaited.map(|_| quote_spanned!(span=> .await));
        let stop = if self.in_filter {
            quote_spanned!(span=> ::core::result::Result::Err(#failure))
        } else {
            failure.to_token_stream()
        };
        let call = quote_spanned! {span=>
            match #private::verdict(
                #(#receiver.)* #function(#caller.authentication() #(, #arguments)*) #awaited
            ) {
                ::core::result::Result::Ok(#verdict) => ::core::option::Option::Some(#verdict),
                ::core::result::Result::Err(#failure) => return #stop,
            }
        };
        let values = predicate
            .arguments
            .iter()
            .enumerate()
            .filter_map(|(index, argument)| match argument {
                Operand::Call(path) => Some((borrowed(index), path)),
                _ => None,
            });
        let values = values.chain(
            predicate
                .receiver
                .iter()
                .map(|path| (local("receiver", span), path)),
        );
        values.fold(call, |call, (name, path)| {
            let value = self.as_typed(path);
            quote_spanned! {span=>
                match #value {
                    ::core::option::Option::Some(#name) => #call,
                    ::core::option::Option::None => ::core::option::Option::None,
                }
            }
        })
    }

    /// The predicate's path, as it reads where the rule was written.
    fn function(&self, predicate: &Predicate) -> TokenStream {
        let span = hygienic(self.span);
        let path = predicate.path.iter().map(|name| self.name(name));
        let first = predicate.path.first().map_or("", String::as_str);
        let Some(depth) = self.depth.filter(|_| predicate.receiver.is_none()) else {
            return quote_spanned!(span=> #(#path)::*);
        };
        let ups = vec![quote_spanned!(span=> super::); depth];
        match first {
            "crate" | "Self" => quote_spanned!(span=> #(#path)::*),
            "self" | "super" => {
                let path = path.skip(usize::from(first == "self"));
                quote_spanned!(span=> self:: #(#ups)* #(#path)::*)
            }
            // The glob hides a nearer name, and leaves one that the rule's module lacks.
            _ => quote_spanned! {span=>
                ({
                    #[allow(unused_imports)]
                    use self:: #(#ups)* *;
                    #(#path)::*
                })
            },
        }
    }

    /// A reference to the value at `path` with the type that it has, unless an `Option` before it is `None`.
    fn as_typed(&self, path: &CallPath) -> TokenStream {
        let span = hygienic(self.span);
        let (mut parent, value) = (path.clone(), local("value", span));
        let Some(field) = parent.fields.pop().map(|field| self.name(&field)) else {
            let root = self.root(path);
            return quote_spanned!(span=> ::core::option::Option::Some(&#root));
        };
        let parent = self.present(&parent);
        quote_spanned!(span=> #parent.map(|#value| &#value.#field))
    }

    /// The value at `path` as an `Option<&T>`, which is `None` if any `Option` on the way is.
    fn present(&self, path: &CallPath) -> TokenStream {
        let (span, private) = self.names();
        let (root, value) = (self.root(path), local("value", span));
        let peel = quote_spanned!(span=> .and_then(|#value| #private::Layer(#value).peel()));
        let peel = vec![peel; LAYERS];
        let peel = quote!(#(#peel)*);
        let fields = path.fields.iter().map(|field| self.name(field));
        quote_spanned! {span=>
            ::core::option::Option::Some(&#root) #peel #(.map(|#value| &#value.#fields) #peel)*
        }
    }

    fn root(&self, path: &CallPath) -> TokenStream {
        let reference = match &path.root {
            Root::Argument(name) => {
                let binding = self.arguments.get(name).cloned();
                return binding
                    .map(|name| moved_to(name, self.span))
                    .to_token_stream();
            }
            Root::Returned => local("returned", self.span),
            Root::Element => local("element", self.span),
        };
        quote_spanned!(hygienic(self.span)=> (*#reference))
    }

    /// A field, tuple index or path segment. One that Rust cannot spell becomes a compile error.
    fn name(&self, name: &str) -> TokenStream {
        let span = hygienic(self.span);
        if let Ok(index) = name.parse() {
            return syn::Index { index, span }.to_token_stream();
        }
        let ident = match name {
            "self" | "Self" | "super" | "crate" => Ok(Ident::new(name, span)),
            _ if name.is_ascii() && name != "_" && !name.starts_with(char::is_numeric) => {
                syn::parse_str(name).or_else(|_| Ok(Ident::new_raw(name, span)))
            }
            _ => syn::parse_str(name),
        };
        let mut ident: Ident = ident.unwrap_or_else(|_| Ident::new("not_a_rust_name", span));
        ident.set_span(span);
        ident.to_token_stream()
    }
}
