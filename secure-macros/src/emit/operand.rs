//! Writes the statements that reach a term's values, and that leave the term if one is absent.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote_spanned};
use secure_core::__private::{Operand, Root, Step, ValuePath};
use syn::Ident;

use super::Emitter;
use crate::runtime::{moved_to, variant};

/// A labelled block in the making. Its methods give expressions that are references.
///
/// It has no closures, which rustc is slow to check.
pub(super) struct Bindings<'a> {
    emitter: &'a Emitter<'a>,
    statements: Vec<TokenStream>,
    /// What the block gives if a value is absent.
    pub if_absent: TokenStream,
}

impl<'a> Bindings<'a> {
    pub fn new(emitter: &'a Emitter<'a>, if_absent: TokenStream) -> Self {
        let statements = Vec::new();
        Self {
            emitter,
            statements,
            if_absent,
        }
    }

    /// The block, which gives `result` if every value is there.
    pub fn finish(self, result: &TokenStream) -> TokenStream {
        let statements = self.statements;
        quote_spanned!(self.emitter.span=> 'term: { #(#statements)* #result })
    }

    pub fn bind(&mut self, value: &TokenStream) -> TokenStream {
        let name = self.next_name();
        (self.statements).push(quote_spanned!(name.span()=> let #name = #value;));
        name.into_token_stream()
    }

    /// What is in `option`.
    fn require(&mut self, option: &TokenStream) -> TokenStream {
        let (name, if_absent) = (self.next_name(), &self.if_absent);
        // Without the brackets, the parser of a later attribute may take `'term ::` for a new label.
        self.statements.push(quote_spanned! {name.span()=>
            let ::core::option::Option::Some(#name) = #option else { break 'term (#if_absent) };
        });
        name.into_token_stream()
    }

    /// A block in a closure sees those around it, so each rule's names are counted through.
    fn next_name(&self) -> Ident {
        let count = self.emitter.names.replace(self.emitter.names.get() + 1);
        self.emitter.local(&format!("value{count}"))
    }

    /// `value`, out of every `Option` and pointer.
    pub fn peeled(&mut self, value: &TokenStream) -> TokenStream {
        self.through(value, "peel")
    }

    fn through(&mut self, value: &TokenStream, method: &str) -> TokenStream {
        let Emitter { span, private, .. } = self.emitter;
        let method = Ident::new(method, *span);
        self.require(
            &quote_spanned!(*span=> (&mut &mut #private::Wrapped { value: #value }).#method()),
        )
    }

    /// The value of `operand`, out of every `Option`, pointer and extractor.
    pub fn present(&mut self, operand: &Operand) -> TokenStream {
        let Some(path) = operand.path() else {
            return self.argument(operand);
        };
        let arguments = self.method_arguments(path);
        let value = self.walk(path, arguments);
        let value = self.peeled(&value);
        match path.steps.is_empty() && self.is_extractor(path) {
            true => self.extracted(&value, "extract"),
            false => value,
        }
    }

    /// What a predicate gets for `operand`, which has the type that it has.
    pub fn argument(&mut self, operand: &Operand) -> TokenStream {
        let (emitter, span) = (self.emitter, self.emitter.span);
        let mut number = match operand {
            Operand::Path(path) => {
                let arguments = self.method_arguments(path);
                return self.walk(path, arguments);
            }
            Operand::Property(field) if field.is_flag() => {
                return self.property(operand, "flag_property");
            }
            Operand::Property(_) => return self.property(operand, "text_property"),
            Operand::Mutable(path) => return emitter.mutable(path),
            Operand::Text(text) => return quote_spanned!(span=> #text),
            Operand::Flag(flag) => return quote_spanned!(span=> &#flag),
            Operand::Null => return quote_spanned!(span=> &()),
            Operand::Integer(value) => Literal::i128_unsuffixed(*value),
            Operand::Float(value) => Literal::f64_unsuffixed(*value),
        };
        number.set_span(span);
        quote_spanned!(span=> &#number)
    }

    /// A literal or a property of the caller, as the runtime's `Value`.
    pub fn plain(&mut self, operand: &Operand) -> TokenStream {
        let Emitter { span, private, .. } = self.emitter;
        match operand {
            Operand::Flag(flag) => quote_spanned!(*span=> #private::Value::Flag(#flag)),
            Operand::Integer(number) => quote_spanned!(*span=> #private::Value::Integer(#number)),
            Operand::Float(number) => quote_spanned!(*span=> #private::Value::Float(#number)),
            Operand::Text(text) => quote_spanned!(*span=> #private::Value::Text(#text)),
            Operand::Property(_) | Operand::Null | Operand::Path(_) | Operand::Mutable(_) => {
                self.property(operand, "property")
            }
        }
    }

    /// What the runtime's function `reader` gives for a property.
    fn property(&mut self, operand: &Operand, reader: &str) -> TokenStream {
        let Emitter { span, private, .. } = self.emitter;
        let (reader, who) = (Ident::new(reader, *span), self.emitter.who());
        let field = operand.property().map(variant);
        self.require(&quote_spanned!(*span=> #private::#reader(#private::Field::#field, #who)))
    }

    /// Those of all the methods in `path`.
    pub fn method_arguments(&mut self, path: &ValuePath) -> Vec<TokenStream> {
        let each = path
            .arguments()
            .map(|operand| match (self.argument(operand), operand.path()) {
                (value, Some(_)) => self.through(&value, "peel_argument"),
                (value, None) => value,
            });
        each.collect()
    }

    /// The value at `path`, with the type that it has.
    pub fn walk(&mut self, path: &ValuePath, method_arguments: Vec<TokenStream>) -> TokenStream {
        let (emitter, span) = (self.emitter, self.emitter.span);
        let [returned, element] = ["returned", "element"].map(|name| emitter.local(name));
        let mut value = match &path.root {
            Root::Principal => self.require(&emitter.local("principal").into_token_stream()),
            Root::Argument(name) => emitter.variable(name, &quote_spanned!(span=> &)),
            Root::Returned => quote_spanned!(span=> &*#returned),
            Root::Element => quote_spanned!(span=> &*#element),
            Root::Item(path) => {
                let item = emitter.item(path);
                self.bind(&quote_spanned!(span=> &#item))
            }
        };
        let mut method_arguments = method_arguments.into_iter();
        for (Step { name, arguments }, is_first) in path.steps.iter().zip((0..).map(|it| it == 0)) {
            if !is_first || path.root != Root::Principal {
                value = self.peeled(&value);
            }
            // `.0` is the extractor's own field.
            if is_first && name != "0" && self.is_extractor(path) {
                value = self.extracted(&value, "extract_option");
            }
            let name = emitter.name(name);
            value = match arguments {
                Some(own) => {
                    let arguments = method_arguments.by_ref().take(own.len());
                    self.bind(&quote_spanned!(span=> &#value.#name(#(#arguments),*)))
                }
                None => quote_spanned!(span=> &#value.#name),
            };
        }
        value
    }

    fn is_extractor(&self, path: &ValuePath) -> bool {
        match &path.root {
            Root::Argument(name) => {
                (self.emitter.arguments).is_some_and(|all| all.is_extractor(name))
            }
            Root::Returned => self.emitter.returns_extractor,
            Root::Element | Root::Principal | Root::Item(_) => false,
        }
    }

    fn extracted(&mut self, value: &TokenStream, method: &str) -> TokenStream {
        let Emitter { span, private, .. } = self.emitter;
        let method = Ident::new(method, *span);
        self.peeled(&quote_spanned!(*span=> #private::Wrapped { value: #value }.#method()))
    }
}

impl Emitter<'_> {
    fn mutable(&self, path: &ValuePath) -> TokenStream {
        let Root::Argument(name) = &path.root else {
            return TokenStream::new();
        };
        if path.steps.is_empty() && self.arguments.is_some_and(|all| all.is_unique(name)) {
            return self.variable(name, &quote_spanned!(self.span=> &mut *));
        }
        let variable = self.variable(name, &quote_spanned!(self.span=> &mut));
        let fields = path.steps.iter().map(|step| self.name(&step.name));
        quote_spanned!(self.span=> #variable #(.#fields)*)
    }

    fn variable(&self, name: &str, borrow: &TokenStream) -> TokenStream {
        let binding = self.arguments.and_then(|all| all.get(name)).cloned();
        let variable = binding.map(|name| moved_to(name, self.span));
        quote_spanned!(self.span=> #borrow #variable)
    }

    /// The item at `path`, as that reads where the rule was written.
    pub(super) fn item(&self, path: &[String]) -> TokenStream {
        let span = self.span;
        let first = path.first().map_or("", String::as_str);
        let path = path.iter().map(|name| self.name(name));
        let Some(depth) = self.text.depth else {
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
    pub(super) fn name(&self, name: &str) -> TokenStream {
        let span = self.span;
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
