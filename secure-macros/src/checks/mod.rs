//! The statements that run before and after a guarded body.

mod trial;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use secure_core::__private::{Input, Root};
use secure_core::Stage;
use secure_syntax::{Arguments, Database, Guard, Resource, RuleText, is_extractor, is_impl_of};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Ident, Stmt, Type, parse_quote};

use crate::emit::{Emitter, Host};
use crate::runtime::{Runtime, hygienic, local, moved_to};
use crate::streams::ReturnedStream;

/// A rule, after its place among those of the function, by which the runtime knows it.
type Rule<'a> = (usize, &'a RuleText);

pub struct Checks<'a> {
    pub guard: &'a Guard,
    pub db: Option<&'a Database>,
    pub arguments: &'a Arguments,
    pub runtime: &'a Runtime,
    /// What the body evaluates to, if the signature spells it.
    pub output: Option<&'a Type>,
    pub output_span: Span,
}

impl Checks<'_> {
    /// A trial that waits has the `captures` of its async block.
    pub fn before(&self, filtered: Option<&Ident>, captures: Option<TokenStream>) -> TokenStream {
        let resource = self.resource(Stage::Access);
        let trial = (self.guard.trial.as_ref())
            .map(|it| self.trial((self.guard.rules.len(), &it.text), captures));
        if self.guard.is_open() {
            // A trait's guard has recorded the call already.
            let permit = (!self.guard.inherits).then(|| quote!(__SECURE_SITE.permit(#resource);));
            return quote!(#permit #trial);
        }
        let (compiled, plain): (Vec<_>, Vec<_>) =
            (self.rules(Stage::Access)).partition(|(_, text)| text.rule.is_compiled());
        // The runtime decides the plain rules as one, and those of the pointcuts with them.
        let takes_pointcuts = self.guard.rule(Stage::Access).is_none() && !self.guard.inherits;
        let has_gate = takes_pointcuts || !plain.is_empty();
        let gate = has_gate.then(|| self.or_deny(quote!(__SECURE_SITE.admit(#resource))));
        let compiled = compiled.into_iter().map(|rule| self.decide(rule));
        let filter = self.rules(Stage::PreFilter).zip(filtered);
        let filter = filter.map(|(rule, target)| {
            let span = rule.1.literal.span();
            let target = moved_to(target.clone(), span);
            self.filter(rule, &quote_spanned!(hygienic(span)=> &mut #target))
        });
        quote!(#gate #(#compiled)* #trial #(#filter)*)
    }

    fn rules(&self, stage: Stage) -> impl Iterator<Item = Rule<'_>> {
        let all = self.guard.rules.iter().enumerate();
        all.filter_map(move |(slot, rule)| (rule.stage == stage).then_some((slot, &rule.text)))
    }

    /// Runs `body` as a closure or an async block, which is where its `return` and `?` then lead,
    /// even from inside a macro. An async one has `captures`.
    pub fn after(&self, body: &[Stmt], captures: Option<TokenStream>) -> TokenStream {
        let span = Span::mixed_site();
        let private = self.runtime.at(span);
        let [result, returned] = ["result", "returned"].map(|name| local(name, span));
        let hint = self.output.map(|output| {
            let output = inferred(output);
            quote_spanned! {span=>
                if let ::core::option::Option::Some(#result) = ::core::option::Option::None::<#output> {
                    return #result;
                }
            }
        });
        let mut run = if let Some(captures) = captures {
            quote_spanned!(span=> async { #captures #hint #(#body)* }.await)
        } else {
            quote_spanned!(span=> #private::call_once(|| { #hint #(#body)* }))
        };
        let mut filter = None;
        if let Some(rule) = self.rules(Stage::PostFilter).next() {
            match self.output.and_then(ReturnedStream::of) {
                Some(stream) => run = self.filter_stream(rule, &stream, &run),
                None => filter = Some(self.filter(rule, &quote!(#returned))),
            }
        }
        let post = self.rules(Stage::Post).map(|rule| self.decide(rule));
        let steps = filter.into_iter().chain(post);
        quote_spanned! {span=>
            let mut #result = #run;
            {
                use #private::result_prelude::*;
                #(
                    if let ::core::option::Option::Some(#returned) = #private::Returned(&mut #result).value() {
                        #steps;
                    }
                )*
            }
            #result
        }
    }

    fn decide(&self, (slot, text): Rule<'_>) -> TokenStream {
        let span = hygienic(text.literal.span());
        let names = ["caller", "allowed", "asking", "answer", "failure"];
        let [caller, allowed, asking, answer, failure] = names.map(|name| local(name, span));
        let db = self.db.filter(|_| text.may_ask_table());
        let resource = self.resource(self.guard.rules[slot].stage);
        let outcome = if db.is_some() || text.rule.reads(Input::Await) {
            let context = self.context(slot);
            let outcome = match db {
                Some(db) => self.outcome_in(db, (slot, text)),
                None => self.outcome(text, Host::Function(slot)),
            };
            quote_spanned! {span=>
                {
                    let #caller = &#context;
                    let #asking = __SECURE_SITE.asking(#slot);
                    let #answer = #outcome;
                    #asking.answered();
                    #answer
                }
            }
        } else if text.rule.reads(Input::Code) {
            let outcome = self.outcome(text, Host::Closure(slot));
            quote_spanned! {span=>
                match __SECURE_SITE.ask(#slot, |#caller| ::core::result::Result::Ok(#outcome)) {
                    ::core::result::Result::Ok(#answer) => #answer,
                    ::core::result::Result::Err(#failure) => return #failure,
                }
            }
        } else {
            let outcome = self.outcome(text, Host::Closure(slot));
            return self.or_deny(
                quote_spanned!(span=> __SECURE_SITE.decide(#slot, |#caller| #outcome, #resource)),
            );
        };
        let conclude = self.or_deny(quote!(__SECURE_SITE.conclude(#slot, #allowed, #resource)));
        quote_spanned!(span=> { let #allowed = #outcome; #conclude })
    }

    /// What names the row in the event of `stage`. A filter's is about many.
    fn resource(&self, stage: Stage) -> TokenStream {
        let resource = self.guard.resource.as_ref().filter(|it| match stage {
            Stage::Post => true,
            Stage::Access | Stage::Trial => !it.reads_result(),
            _ => false,
        });
        resource.map_or(quote!(()), |Resource { text, operand }| {
            let name = self.emitter(text, Host::Term).row_name(operand);
            quote_spanned!(hygienic(text.literal.span())=> || #name)
        })
    }

    /// `given` is a `&mut` to the collection, or to a wrapper around it.
    fn filter(&self, (slot, text): Rule<'_>, given: &TokenStream) -> TokenStream {
        let span = hygienic(text.literal.span());
        let private = self.runtime.at(span);
        let [caller, collection, element, failure] =
            ["caller", "collection", "element", "failure"].map(|name| local(name, span));
        let context = self.context(slot);
        let condition = self.outcome(text, Host::Filter(slot));
        let is_owned = (self.guard.rules[slot].stage == Stage::PostFilter).then(|| {
            quote_spanned!(span=> #private::own(#private::Holder::of(#collection).inner().inner().inner().kind());)
        });
        let mut paths = text.rule.paths();
        let reads_item = paths.any(|it| {
            it.root == Root::Element && it.steps.first().is_some_and(|first| first.name == "item")
        });
        let target = match reads_item {
            true => quote_spanned!(span=> #private::Lists(#collection).or_itself()),
            false => quote!(#collection),
        };
        quote_spanned! {span=>
            {
                use #private::result_prelude::*;
                let #caller = &#context;
                let #collection = #private::Filtered(#given).collection();
                #is_owned
                if let ::core::result::Result::Err(#failure) = __SECURE_SITE.filter(
                    #slot,
                    #target,
                    |#element| ::core::result::Result::Ok(#condition),
                ) {
                    return #failure;
                }
            }
        }
    }

    /// What `run` gives, with a filter around its stream. The filter owns the arguments that it reads.
    fn filter_stream(
        &self,
        (slot, text): Rule<'_>,
        stream: &ReturnedStream<'_>,
        run: &TokenStream,
    ) -> TokenStream {
        let span = hygienic(text.literal.span());
        let private = self.runtime.at(span);
        let [caller, inner, item, element] =
            ["caller", "stream", "item", "element"].map(|name| local(name, span));
        let context = self.context(slot);
        let condition = self.outcome(text, Host::Filter(slot));
        let item_type = stream.item.map_or_else(|| parse_quote!(_), inferred);
        let mut filtered = quote_spanned! {span=>
            #private::filter_stream::<#item_type, _, _>(&__SECURE_SITE, #slot, #caller, #inner, move |#caller, #item| {
                use #private::result_prelude::*;
                ::core::result::Result::Ok(match #private::Returned(#item).value() {
                    ::core::option::Option::Some(#element) => #condition,
                    ::core::option::Option::None => #private::Outcome::of(::core::option::Option::Some(true)),
                })
            })
        };
        if let Some(boxed) = stream.boxed.map(inferred) {
            filtered = quote_spanned!(span=> ::core::convert::identity::<#boxed>(::std::boxed::Box::pin(#filtered)));
        }
        for _ in 0..stream.layers {
            filtered = quote_spanned!(span=> #private::map_stream(#inner, move |#inner| #filtered));
        }
        quote_spanned!(span=> { let #inner = #run; let #caller = #context; #filtered })
    }

    /// The outcome of a rule, once `db` has answered what it leaves to tables.
    fn outcome_in(&self, db: &Database, (slot, text): Rule<'_>) -> TokenStream {
        let (span, output_span) = (hygienic(db.literal.span()), hygienic(self.output_span));
        let [pending, answer, failure] =
            ["pending", "answer", "failure"].map(|name| local(name, span));
        let (private, at_output) = (self.runtime.at(span), self.runtime.at(output_span));
        let mut emitter = self.emitter(text, Host::Function(slot));
        emitter.decision = Some(quote_spanned!(span=> #private::Pending));
        let rule = emitter.outcome();
        emitter.span = span;
        let (db, fail) = (
            emitter.database(&db.operand),
            quote_spanned!(output_span=> #at_output::fail(#failure)),
        );
        quote_spanned! {span=> {
            let #pending = #rule;
            match #private::outcome_in(#db, #pending).await {
                ::core::result::Result::Ok(#answer) => #answer,
                ::core::result::Result::Err(#failure) => return #fail,
            }
        }}
    }

    fn outcome(&self, text: &RuleText, host: Host) -> TokenStream {
        self.emitter(text, host).outcome()
    }

    fn emitter<'a>(&'a self, text: &'a RuleText, host: Host) -> Emitter<'a> {
        let mut emitter = Emitter::new(text, self.runtime);
        (emitter.host, emitter.arguments) = (host, Some(self.arguments));
        emitter.returns_extractor = self.output.is_some_and(is_extractor);
        emitter
    }

    fn context(&self, slot: usize) -> TokenStream {
        let context = local("context", Span::call_site());
        let (denied, refusal) = self.refusal();
        let resource = self.resource(self.guard.rules[slot].stage);
        quote! {
            match __SECURE_SITE.context(#slot, #resource) {
                ::core::result::Result::Ok(#context) => #context,
                ::core::result::Result::Err(#denied) => return #refusal,
            }
        }
    }

    /// Returns the denial of `decision`, if it has one.
    fn or_deny(&self, decision: TokenStream) -> TokenStream {
        let (denied, refusal) = self.refusal();
        quote_spanned!(denied.span()=> if let ::core::result::Result::Err(#denied) = #decision { return #refusal; })
    }

    /// The name of a denial, and what the function returns for it.
    fn refusal(&self) -> (Ident, TokenStream) {
        let span = (self.guard.on_denied.as_ref()).map_or(self.output_span, Spanned::span);
        let span = hygienic(span);
        let private = self.runtime.at(span);
        let denied = local("denied", span);
        let is_impl = |name| self.output.is_some_and(|ty| is_impl_of(ty, name));
        let refusal = match &self.guard.on_denied {
            Some(fallback) => quote_spanned!(span=> #private::fall_back(#denied, #fallback)),
            None if is_impl("Responder") => {
                quote_spanned!(span=> #private::deny_in_responder(#denied))
            }
            None if is_impl("IntoResponse") => {
                quote_spanned!(span=> #private::deny_in_response(#denied))
            }
            None => quote_spanned!(span=> #private::deny(#denied)),
        };
        (denied, refusal)
    }
}

/// `impl Trait` cannot be written inside a body, but `_` can.
fn inferred(ty: &Type) -> Type {
    let mut ty = ty.clone();
    InferOpaque.visit_type_mut(&mut ty);
    ty
}

struct InferOpaque;

impl VisitMut for InferOpaque {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::ImplTrait(_) => *ty = parse_quote!(_),
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }
}
