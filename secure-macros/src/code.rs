//! What a rule's registration holds beside its text: the names of its roles, and each term that can
//! be asked without a call.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use secure_core::__private::{Expr, Root};
use secure_syntax::RuleText;
use syn::Generics;

use crate::condition::{Condition, Host};
use crate::runtime::{Runtime, local};
use crate::values::Values;

/// What the rule is on, which decides which of its terms the runtime gets.
#[derive(Clone, Copy)]
pub enum Holder<'a> {
    /// All of them, since the runtime decides.
    Pointcut,
    /// Those that `may_call!` can use.
    Function(&'a Generics),
    /// None.
    Block,
}

/// Whether `rule` has names that only rustc can look up.
pub fn has_code(rule: &Expr) -> bool {
    let has_names = |term: &Expr| {
        matches!(term, Expr::Predicate(_))
            || term.call_paths().iter().any(|path| !path.root.is_of_call())
    };
    !rule.held().is_empty() || rule.compiled_terms().into_iter().any(has_names)
}

/// An `Option<Code>`. `depth` is as in [`Values`].
pub fn code(
    text: &RuleText,
    holder: Holder<'_>,
    depth: Option<usize>,
    runtime: &Runtime,
) -> TokenStream {
    if !has_code(&text.rule) {
        return quote!(::core::option::Option::None);
    }
    let values = Values::without_call(runtime, text.literal.span(), depth);
    let (span, private) = values.names();
    let (held, terms) = (text.rule.held(), text.rule.compiled_terms());
    let held = held.iter().map(|held| values.item(&held.path));
    let caller = local("caller", span);
    let terms = terms.into_iter().map(|term| match holder {
        Holder::Block => quote_spanned!(span=> #private::Term::Open),
        Holder::Function(generics) if needs_function(term, generics) => {
            if !term.reads_principal() {
                return quote_spanned!(span=> #private::Term::Open);
            }
            let principal = values.principal();
            quote_spanned!(span=> #private::Term::OfPrincipal(|#caller| #principal.is_some()))
        }
        _ => {
            let condition = Condition {
                parts: Vec::new(),
                values,
                rule: term,
                host: Host::Rule,
            };
            let outcome = condition.outcome();
            quote_spanned!(span=> #private::Term::Exact(|#caller| #outcome))
        }
    });
    quote_spanned! {span=>
        ::core::option::Option::Some(#private::Code {
            module: ::core::module_path!(),
            held: &[#(|| #private::held_name(&#held)),*],
            terms: &[#(#terms),*],
        })
    }
}

/// A macro does not see the type parameters around it, so a name of one capital is taken for one.
pub fn may_be_generic(name: &str) -> bool {
    let rest = name.strip_prefix(char::is_uppercase);
    name == "Self" || rest.is_some_and(|rest| rest.chars().all(char::is_numeric))
}

/// Whether `term` cannot stand in a static.
fn needs_function(term: &Expr, generics: &Generics) -> bool {
    let is_generic = |name: &String| {
        may_be_generic(name)
            || generics
                .type_params()
                .any(|parameter| parameter.ident == name)
    };
    matches!(term, Expr::Predicate(_))
        || term.call_paths().iter().any(|path| match &path.root {
            Root::Value(path) => path.first().is_some_and(is_generic),
            root => root.is_of_call(),
        })
}
