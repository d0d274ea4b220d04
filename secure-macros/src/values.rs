//! Compiles the values in a rule, each to an `Option` of a reference that is `None` if it is absent.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::{CallPath, Operand, Root, Step};
use secure_syntax::Arguments;
use syn::Ident;

use crate::runtime::{Runtime, hygienic, local, moved_to, variant};

/// How many references, smart pointers and `Option`s are looked through around each value.
pub const LAYERS: usize = 5;

/// The alias that `declare_principal!` makes. Without it, rustc's error is this name.
pub const PRINCIPAL: &str = "__put_declare_principal_at_the_crate_root";

/// Where a rule stands.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    /// `None` where there is no call.
    pub arguments: Option<&'a Arguments>,
    pub returns_extractor: bool,
    pub runtime: &'a Runtime,
    pub span: Span,
    /// How many modules up the rule was written, if that was in another scope.
    pub depth: Option<usize>,
}

impl<'a> Values<'a> {
    pub fn without_call(runtime: &'a Runtime, span: Span, depth: Option<usize>) -> Self {
        Self {
            arguments: None,
            returns_extractor: false,
            runtime,
            span,
            depth,
        }
    }

    /// The span of generated code, and the path of the runtime's hidden module.
    pub fn names(&self) -> (Span, TokenStream) {
        let span = hygienic(self.span);
        (span, self.runtime.at(span))
    }

    /// The value at `path`, out of every `Option`, pointer and extractor.
    pub fn present(&self, path: &CallPath) -> TokenStream {
        self.walk(path, &path.steps, None)
    }

    /// The value at `path` with the type that it has, unless an `Option` before it is `None`.
    pub fn as_typed(&self, path: &CallPath) -> TokenStream {
        match path.steps.split_last() {
            Some((last, before)) => self.step(self.walk(path, before, Some(last)), last),
            None => self.root(path),
        }
    }

    pub fn peeled(&self, value: TokenStream) -> TokenStream {
        self.through(value, "peel", LAYERS)
    }

    /// What a function gets for `operand`.
    pub fn argument(&self, operand: &Operand) -> TokenStream {
        let (span, private) = self.names();
        let number = |mut number: Literal| {
            number.set_span(span);
            quote_spanned!(span=> &#number)
        };
        let value = match operand {
            Operand::Call(path) => return self.as_typed(path),
            Operand::Caller(field) => {
                let read = Ident::new(
                    if field.is_flag() {
                        "flag_property"
                    } else {
                        "text_property"
                    },
                    span,
                );
                let (field, caller) = (variant(field), local("caller", span));
                return quote_spanned!(span=> #private::#read(#private::Field::#field, #caller));
            }
            Operand::Lent(path) => self.lent(path),
            Operand::Text(text) => quote_spanned!(span=> #text),
            Operand::Flag(flag) => quote_spanned!(span=> &#flag),
            Operand::Integer(value) => number(Literal::i128_unsuffixed(*value)),
            Operand::Float(value) => number(Literal::f64_unsuffixed(*value)),
            Operand::Null => quote_spanned!(span=> &()),
        };
        quote_spanned!(span=> ::core::option::Option::Some(#value))
    }

    /// What a method gets for `operand`.
    pub fn for_method(&self, operand: &Operand) -> TokenStream {
        match operand {
            Operand::Call(path) => self.through(self.as_typed(path), "open", LAYERS),
            other => self.argument(other),
        }
    }

    pub fn principal(&self) -> TokenStream {
        let (span, private) = self.names();
        let (alias, caller) = (Ident::new(PRINCIPAL, span), local("caller", span));
        quote_spanned!(span=> #private::principal::<crate::#alias>(#caller))
    }

    /// The value after `steps`, ready for the `next` one or for a comparison.
    fn walk(&self, path: &CallPath, steps: &[Step], next: Option<&Step>) -> TokenStream {
        let start = match path.root {
            Root::Principal => self.root(path),
            _ => self.peeled(self.root(path)),
        };
        let is_extractor = match &path.root {
            Root::Argument(name) => self.arguments.is_some_and(|all| all.is_extractor(name)),
            root => *root == Root::Returned && self.returns_extractor,
        };
        let start = match steps.first().or(next) {
            // `.0` is the extractor's own field.
            first if !is_extractor || first.is_some_and(|step| step.name == "0") => start,
            Some(_) => self.peeled(self.through(start, "extract_option", 1)),
            None => self.peeled(self.through(start, "extract", 1)),
        };
        steps
            .iter()
            .fold(start, |value, step| self.peeled(self.step(value, step)))
    }

    fn step(&self, parent: TokenStream, step: &Step) -> TokenStream {
        let span = hygienic(self.span);
        let (value, name) = (local("value", span), self.name(&step.name));
        let Some(arguments) = &step.arguments else {
            return quote_spanned!(span=> #parent.map(|#value| &#value.#name));
        };
        let names =
            Vec::from_iter((0..arguments.len()).map(|index| local(&format!("given{index}"), span)));
        let pattern = names.iter().fold(
            value.to_token_stream(),
            |before, name| quote_spanned!(span=> (#before, #name)),
        );
        let arguments = arguments.iter().map(|argument| self.for_method(argument));
        quote_spanned!(span=> #parent #(.zip(#arguments))* .map(|#pattern| #value.#name(#(#names),*)).as_ref())
    }

    fn through(&self, outer: TokenStream, way: &str, layers: usize) -> TokenStream {
        let (span, private) = self.names();
        let (value, way) = (local("value", span), Ident::new(way, span));
        let steps =
            vec![quote_spanned!(span=> .and_then(|#value| #private::Layer(#value).#way())); layers];
        quote!(#outer #(#steps)*)
    }

    fn root(&self, path: &CallPath) -> TokenStream {
        let span = hygienic(self.span);
        let behind = |name| {
            let reference = local(name, span);
            quote_spanned!(span=> (*#reference))
        };
        let place = match &path.root {
            Root::Principal => return self.principal(),
            Root::Argument(name) => self.variable(name),
            Root::Value(path) => self.item(path),
            Root::Returned => behind("returned"),
            Root::Element => behind("element"),
        };
        quote_spanned!(span=> ::core::option::Option::Some(&#place))
    }

    fn lent(&self, path: &CallPath) -> TokenStream {
        let span = hygienic(self.span);
        let Root::Argument(name) = &path.root else {
            return TokenStream::new();
        };
        let (variable, fields) = (
            self.variable(name),
            path.steps.iter().map(|step| self.name(&step.name)),
        );
        if path.steps.is_empty() && self.arguments.is_some_and(|all| all.is_unique(name)) {
            return quote_spanned!(span=> &mut *#variable);
        }
        quote_spanned!(span=> &mut #variable #(.#fields)*)
    }

    fn variable(&self, name: &str) -> TokenStream {
        let binding = self.arguments.and_then(|all| all.get(name)).cloned();
        binding
            .map(|name| moved_to(name, self.span))
            .to_token_stream()
    }

    /// The item at `path`, as that reads where the rule was written.
    pub fn item(&self, path: &[String]) -> TokenStream {
        let span = hygienic(self.span);
        let first = path.first().map_or("", String::as_str);
        let path = path.iter().map(|name| self.name(name));
        let Some(depth) = self.depth else {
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

    /// A field, tuple index or path segment. One that Rust cannot spell becomes a compile error.
    pub fn name(&self, name: &str) -> TokenStream {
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
