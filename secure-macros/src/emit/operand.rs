//! Writes the way to a term's values, which ends where one is absent.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote_spanned};
use secure_core::__private::{Input, Operand, Root, Step, ValuePath};
use syn::{Ident, Lifetime};

use super::{Emitter, PRINCIPAL};
use crate::runtime::{moved_to, variant};

/// Nested `match`es in the making. Its methods give expressions that are references.
///
/// It has no closures, which rustc is slow to check.
pub(super) struct Bindings<'a> {
    emitter: &'a Emitter<'a>,
    bound: Vec<(Ident, Binding)>,
    /// What the whole gives if a value is absent.
    if_absent: TokenStream,
    /// The block that the result leaves if it finds a value absent itself.
    exit: Option<Lifetime>,
    /// Whether an absent value makes a term unknown, so that an explanation names it.
    names_absent: bool,
}

enum Binding {
    Value(TokenStream),
    /// With what the whole gives if it is `None`.
    Option(TokenStream, TokenStream),
}

impl<'a> Bindings<'a> {
    pub fn new(emitter: &'a Emitter<'a>, if_absent: TokenStream) -> Self {
        let bound = Vec::new();
        Self {
            emitter,
            bound,
            if_absent,
            exit: None,
            names_absent: false,
        }
    }

    /// For the values of a term, which is `unknown` without one.
    pub fn of_term(emitter: &'a Emitter<'a>, unknown: TokenStream) -> Self {
        Self {
            names_absent: true,
            ..Self::new(emitter, unknown)
        }
    }

    /// What the whole gives without the value that has this `text`.
    fn without(&self, text: &str) -> TokenStream {
        let (emitter, span, if_absent) = (self.emitter, self.emitter.span, &self.if_absent);
        let place = emitter.values.borrow().iter().position(|it| it == text);
        match place
            .and_then(|it| u8::try_from(it).ok())
            .filter(|_| self.names_absent)
        {
            None => if_absent.clone(),
            Some(place) if emitter.is_in_body.get() => {
                let absent = emitter.local("absent");
                quote_spanned!(span=> { #absent.note(#place); #if_absent })
            }
            Some(place) => emitter.lifted(quote_spanned!(span=> __secure::Outcome::absent(#place))),
        }
    }

    /// The whole, which gives `result` if every value is there.
    pub fn finish(self, result: TokenStream) -> TokenStream {
        let span = self.emitter.span;
        let result = match self.exit {
            Some(exit) => quote_spanned!(span=> #exit: { #result }),
            None => result,
        };
        (self.bound.iter()).rfold(result, |rest, (name, binding)| match binding {
            Binding::Value(value) => quote_spanned!(span=> { let #name = #value; #rest }),
            Binding::Option(option, if_absent) => quote_spanned!(span=> match #option { __secure::Some(#name) => #rest, _ => #if_absent }),
        })
    }

    fn push(&mut self, binding: Binding) -> TokenStream {
        let name = self.emitter.next_name();
        self.bound.push((name.clone(), binding));
        name.into_token_stream()
    }

    pub fn bind(&mut self, value: TokenStream) -> TokenStream {
        self.push(Binding::Value(value))
    }

    /// What is in `option`, which the rule writes as `text`.
    fn require(&mut self, mut option: TokenStream, text: &str) -> TokenStream {
        // A `match` would keep the temporaries while a predicate awaits, and they may not be `Send`.
        if self.emitter.text.rule.reads(Input::Await) {
            option = self.bind(option);
        }
        self.push(Binding::Option(option, self.without(text)))
    }

    /// `value`, out of every `Option` and pointer.
    pub fn peeled(&mut self, value: &TokenStream) -> TokenStream {
        self.peeled_as(value, "")
    }

    fn peeled_as(&mut self, value: &TokenStream, text: &str) -> TokenStream {
        self.require(self.emitter.peel(value, "peel"), text)
    }

    /// The value of `operand`, out of every `Option`, pointer and extractor.
    pub fn present(&mut self, operand: &Operand) -> TokenStream {
        let Some(path) = operand.path() else {
            return self.argument(operand);
        };
        if path.steps.is_empty() {
            return self.peeled_root(path, Some("extract"));
        }
        let value = self.argument(operand);
        self.peeled_as(&value, &path.to_string())
    }

    /// What a predicate gets for `operand`, which has the type that it has.
    pub fn argument(&mut self, operand: &Operand) -> TokenStream {
        let (emitter, span) = (self.emitter, self.emitter.span);
        let mut number = match operand {
            Operand::Path(path) => {
                let arguments = self.method_arguments(path);
                return self.walk(path, arguments);
            }
            Operand::Property(it) if it.is_flag() => {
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

    /// `value` as an argument of a predicate, out of its `Option` unless the parameter takes that.
    /// The `break` that never runs tells rustc the parameter's type, which only the call knows.
    pub fn passed(&mut self, value: &TokenStream, operand: &Operand) -> TokenStream {
        let (span, if_absent) = (self.emitter.span, self.without(&operand.to_string()));
        let exit = self.exit.insert(Lifetime::new("'__secure_absent", span));
        let [parameter, passed] = ["parameter", "passed"].map(|name| self.emitter.local(name));
        quote_spanned! {span=> '__secure_argument: {
            let #parameter = __secure::Parameter::NEW;
            if let __secure::Some(#passed) = #parameter.no_value() { break '__secure_argument #passed; }
            let __secure::Some(#passed) = #parameter.given(#value).pass() else { break #exit #if_absent };
            #passed
        }}
    }

    /// A literal or a property of the caller, as the runtime's `Value`.
    pub fn plain(&mut self, operand: &Operand) -> TokenStream {
        let span = self.emitter.span;
        match operand {
            Operand::Flag(flag) => quote_spanned!(span=> __secure::Value::Flag(#flag)),
            Operand::Integer(number) => quote_spanned!(span=> __secure::Value::Integer(#number)),
            Operand::Float(number) => quote_spanned!(span=> __secure::Value::Float(#number)),
            Operand::Text(text) => quote_spanned!(span=> __secure::Value::Text(#text)),
            Operand::Property(_) | Operand::Null | Operand::Path(_) | Operand::Mutable(_) => {
                self.property(operand, "property")
            }
        }
    }

    /// What the runtime's function `reader` gives for a property.
    fn property(&mut self, operand: &Operand, reader: &str) -> TokenStream {
        let span = self.emitter.span;
        let (reader, who) = (Ident::new(reader, span), self.emitter.who());
        let field = operand.property().map(variant);
        self.require(
            quote_spanned!(span=> __secure::#reader(__secure::Field::#field, #who)),
            &operand.to_string(),
        )
    }

    /// Those of all the methods in `path`.
    pub fn method_arguments(&mut self, path: &ValuePath) -> Vec<TokenStream> {
        let each = |operand: &Operand| match (self.argument(operand), operand.path()) {
            (value, Some(path)) => self.require(
                self.emitter.peel(&value, "peel_argument"),
                &path.to_string(),
            ),
            (value, None) => value,
        };
        path.arguments().map(each).collect()
    }

    /// The value at `path`, with the type that it has.
    pub fn walk(&mut self, path: &ValuePath, method_arguments: Vec<TokenStream>) -> TokenStream {
        let (span, mut method_arguments) = (self.emitter.span, method_arguments.into_iter());
        let mut value = None;
        for (before, Step { name, arguments }) in path.steps.iter().enumerate() {
            let parent = match &value {
                Some(value) => self.peeled_as(value, &path.up_to(before)),
                // `.0` is an extractor's own field.
                None => self.peeled_root(path, (name != "0").then_some("extract_option")),
            };
            let name = self.emitter.name(name);
            value = Some(match arguments {
                Some(own) => {
                    let arguments = method_arguments.by_ref().take(own.len());
                    self.bind(quote_spanned!(span=> &#parent.#name(#(#arguments),*)))
                }
                None => quote_spanned!(span=> &#parent.#name),
            });
        }
        value.unwrap_or_else(|| self.root(&path.root))
    }

    fn root(&mut self, root: &Root) -> TokenStream {
        let (emitter, span) = (self.emitter, self.emitter.span);
        let place = match root {
            Root::Argument(name) => return emitter.variable(name, &quote_spanned!(span=> &)),
            Root::Item(path) => {
                let item = emitter.item(path);
                return self.bind(quote_spanned!(span=> &#item));
            }
            // Its type is confirmed once for the whole rule.
            Root::Principal => {
                let (who, alias) = (emitter.who(), Ident::new(PRINCIPAL, span));
                let principal = || quote_spanned!(span=> #who.principal::<crate::#alias>());
                return self.require(emitter.share(root, principal), "principal");
            }
            Root::Variable(name) => {
                let element = emitter.element(name);
                return quote_spanned!(span=> &#element);
            }
            Root::Returned => emitter.local("returned"),
            Root::Element => emitter.local("element"),
        };
        quote_spanned!(span=> &*#place)
    }

    /// `extraction` is the method that opens it, if it is an extractor.
    fn peeled_root(&mut self, path: &ValuePath, extraction: Option<&str>) -> TokenStream {
        let (emitter, root, value) = (self.emitter, &path.root, self.root(&path.root));
        let text = &path.up_to(0);
        let is_extractor = match root {
            Root::Principal => return value,
            Root::Item(_) | Root::Variable(_) => return self.peeled_as(&value, text),
            Root::Argument(name) => emitter.arguments.is_some_and(|all| all.is_extractor(name)),
            Root::Returned => emitter.returns_extractor,
            Root::Element => false,
        };
        // A shared borrow would be held while a predicate awaits, or takes the value by `&mut`.
        let value = match emitter.text.rule.reads(Input::Code) {
            true => self.peeled_as(&value, text),
            false => self.require(emitter.share(root, || emitter.peel(&value, "peel")), text),
        };
        let Some(method) = extraction.filter(|_| is_extractor) else {
            return value;
        };
        let method = Ident::new(method, emitter.span);
        self.peeled_as(
            &quote_spanned!(emitter.span=> __secure::Wrapped { value: #value }.#method()),
            text,
        )
    }
}

impl Emitter<'_> {
    fn peel(&self, value: &TokenStream, method: &str) -> TokenStream {
        let method = Ident::new(method, self.span);
        quote_spanned!(self.span=> (&mut &mut __secure::Wrapped { value: #value }).#method())
    }

    /// The `db` of a `#[secured]`, for the runtime. Pointers around it are left to its type.
    pub fn database(&self, db: &Operand) -> TokenStream {
        let (span, private) = (self.span, self.runtime.clone());
        let lent = match db {
            Operand::Mutable(path) => self.mutable(path),
            _ => {
                let name = db.path().and_then(ValuePath::argument).unwrap_or_default();
                let root = db.item().map_or_else(
                    || self.variable(name, &TokenStream::new()),
                    |path| self.item(path),
                );
                let steps = db
                    .path()
                    .into_iter()
                    .flat_map(|path| &path.steps)
                    .map(|step| {
                        let (name, call) = (
                            self.name(&step.name),
                            step.arguments.iter().map(|_| quote_spanned!(span=> ())),
                        );
                        quote_spanned!(span=> .#name #(#call)*)
                    });
                quote_spanned!(span=> &#root #(#steps)*)
            }
        };
        quote_spanned!(span=> #private::Db(#lent))
    }

    fn mutable(&self, path: &ValuePath) -> TokenStream {
        let name = path.argument().unwrap_or_default();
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
        self.at_home(path, |item| item)
    }

    /// The `expression` that has that item in it.
    pub(super) fn at_home(
        &self,
        path: &[String],
        expression: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let span = self.span;
        let first = path.first().map_or("", String::as_str);
        let path = path.iter().map(|name| self.name(name));
        let Some(depth) = self.text.depth else {
            return expression(quote_spanned!(span=> #(#path)::*));
        };
        let ups = vec![quote_spanned!(span=> super::); depth];
        match first {
            "crate" | "Self" => expression(quote_spanned!(span=> #(#path)::*)),
            "self" | "super" => {
                let path = path.skip(usize::from(first == "self"));
                expression(quote_spanned!(span=> self:: #(#ups)* #(#path)::*))
            }
            // The glob hides a nearer name, and leaves one that the rule's module lacks.
            _ => {
                let expression = expression(quote_spanned!(span=> #(#path)::*));
                quote_spanned! {span=>
                    ({
                        #[allow(unused_imports)]
                        use self:: #(#ups)* *;
                        #expression
                    })
                }
            }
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
                Ok(Ident::new_raw(name, span))
            }
            _ => syn::parse_str(name),
        };
        let mut ident: Ident = ident.unwrap_or_else(|_| Ident::new("not_a_rust_name", span));
        ident.set_span(span);
        ident.to_token_stream()
    }
}
