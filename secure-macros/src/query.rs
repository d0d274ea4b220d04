//! Compiles a query rule into an expression of the type `secure_query::Condition`: the rows for which
//! it comes out as the local `wanted` says, where the row is at the local `place`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::{CallPath, Expr, Operand, Operator, Predicate};
use secure_syntax::{Query, RowTerm};
use syn::Ident;

use crate::comparison::{Comparison, Side};
use crate::condition::Condition;
use crate::runtime::{Runtime, local, variant};
use crate::values::{LAYERS, Values};

pub struct Rows<'a> {
    /// The same rule as `allows` has it, which decides the parts that are about the caller.
    pub condition: &'a Condition<'a>,
    pub queries: &'a Runtime,
    /// The first parameter, and its type as a reference.
    pub row: (&'a Ident, &'a TokenStream),
}

impl Rows<'_> {
    pub fn of(&self, query: &Query<'_>) -> TokenStream {
        let (span, queries) = self.names();
        let rows = self.comes_out(query, &local("wanted", span).to_token_stream());
        self.condition.with_fallbacks(&quote_spanned! {span=>
            { use #queries::{NoKind as _, Plain as _}; #rows }
        })
    }

    fn values(&self) -> Values<'_> {
        self.condition.values
    }

    /// The span of generated code, and the path of secure-query's hidden module.
    fn names(&self) -> (Span, TokenStream) {
        let (span, _) = self.values().names();
        (span, self.queries.at(span))
    }

    fn comes_out(&self, query: &Query<'_>, wanted: &TokenStream) -> TokenStream {
        let (span, queries) = self.names();
        match query {
            Query::Settled(Expr::PermitAll) => quote_spanned!(span=> #queries::settled(#wanted)),
            Query::Settled(part) => {
                let outcome = self.condition.comes_out(part, true);
                quote_spanned!(span=> #queries::known(#wanted, #outcome))
            }
            Query::Row(term) => self.term(term, wanted),
            Query::Not(inner) => self.comes_out(inner, &quote_spanned!(span=> !#wanted)),
            Query::And(parts) => self.joined(parts, wanted, wanted),
            Query::Or(parts) => self.joined(parts, wanted, &quote_spanned!(span=> !#wanted)),
        }
    }

    fn joined(
        &self,
        parts: &[Query<'_>],
        wanted: &TokenStream,
        needs_all: &TokenStream,
    ) -> TokenStream {
        let (span, queries) = self.names();
        let [join, part] = ["join", "part"].map(|name| local(name, span));
        let parts = parts.iter().map(|part| self.comes_out(part, wanted));
        quote_spanned! {span=>
            {
                let mut #join = #queries::Join::new(#needs_all);
                #(if #join.is_open() {
                    let #part = #parts;
                    #join.add(#part);
                })*
                #join.finish()
            }
        }
    }

    fn term(&self, term: &RowTerm<'_>, wanted: &TokenStream) -> TokenStream {
        let (span, _) = self.names();
        match term {
            RowTerm::Null(path) => {
                let (field, inside) = (self.as_typed(path), self.field(path));
                quote_spanned!(span=> #field.is_null(#wanted, #inside.kind()))
            }
            RowTerm::Compare(path, operator, other) => {
                self.compare(path, *operator, other, false, wanted)
            }
            RowTerm::Mirrored(other, operator, path) => {
                self.compare(path, *operator, other, true, wanted)
            }
            RowTerm::Fields(left, operator, right) => {
                let [a, b] = ["left", "right"].map(|name| local(name, span));
                let holds =
                    Comparison(self.values()).sides(&Side::of(&a), *operator, &Side::of(&b));
                let (left, right) = (self.field(left), self.field(right));
                let operator = self.operator(*operator);
                quote_spanned!(span=> #left.compare_with(#wanted, #operator, #right, |#a, #b| #holds))
            }
            RowTerm::In(path, collection) => self.membership(path, collection, wanted),
            RowTerm::Rule(call, path, refusal) => self.nested(call, path, refusal, wanted),
        }
    }

    fn compare(
        &self,
        path: &CallPath,
        operator: Operator,
        other: &Operand,
        is_mirrored: bool,
        wanted: &TokenStream,
    ) -> TokenStream {
        let (span, queries) = self.names();
        let [given, each] = ["given", "each"].map(|name| local(name, span));
        let (comparison, own) = (Comparison(self.values()), Side::of(&each));
        let (read, side, value) = match other {
            Operand::Call(other) => (
                self.values().present(other),
                Side::Typed(given.to_token_stream()),
                quote_spanned!(span=> #queries::value(#given)),
            ),
            plain => {
                let value = comparison.value(&Side::Plain(plain), operator, &own);
                let value = quote_spanned!(span=> #queries::plain(#value));
                (quote!(()), Side::Plain(plain), value)
            }
        };
        let (holds, operator) = match is_mirrored {
            true => (comparison.sides(&side, operator, &own), operator.mirrored()),
            false => (comparison.sides(&own, operator, &side), operator),
        };
        let (field, operator) = (self.field(path), self.operator(operator));
        quote_spanned! {span=>
            match #read {
                #given => #field.compare(#wanted, #operator, #value, |#each| #holds),
            }
        }
    }

    fn membership(
        &self,
        path: &CallPath,
        collection: &CallPath,
        wanted: &TokenStream,
    ) -> TokenStream {
        let (span, queries) = self.names();
        let [sought, all, member] = ["sought", "all", "member"].map(|name| local(name, span));
        let (field, collection) = (self.field(path), self.values().present(collection));
        let peeled =
            (self.values()).peeled(quote_spanned!(span=> ::core::option::Option::Some(#member)));
        let holds = Comparison(self.values()).is_member(None);
        quote_spanned! {span=>
            match #collection {
                ::core::option::Option::Some(#all) => #field.is_among(
                    #wanted,
                    #queries::members(#all, |#member| #queries::value(#peeled)),
                    |#sought| #holds,
                ),
                ::core::option::Option::None => #queries::Condition::None,
            }
        }
    }

    /// Only rustc can tell a query rule from a predicate. A trait for this one term has it print `refusal`.
    fn nested(
        &self,
        call: &Predicate,
        path: &CallPath,
        refusal: &str,
        wanted: &TokenStream,
    ) -> TokenStream {
        let (span, queries) = self.names();
        let (_, private) = self.values().names();
        let (answer, (row, row_type)) = (self.condition.answer(call), self.row);
        let refusal = refusal.replace('{', "{{").replace('}', "}}");
        let others = call.arguments.iter().skip(1);
        let names = Vec::from_iter(
            (1..call.arguments.len()).map(|index| local(&format!("other{index}"), span)),
        );
        let (passed, inside) = (self.as_typed(path), self.field(path));
        let rows = quote_spanned! {span=>
            {
                #[diagnostic::on_unimplemented(message = #refusal, label = "in this rule")]
                trait __InQuery {
                    type Handle;
                    const HANDLE: Self::Handle;
                }

                #[diagnostic::do_not_recommend]
                impl<N: #queries::QueryRule> __InQuery for N {
                    type Handle = N::Handle;
                    const HANDLE: N::Handle = <N as #queries::QueryRule>::HANDLE;
                }

                fn __in_query<N: __InQuery>(_: ::core::option::Option<N>) -> N::Handle {
                    N::HANDLE
                }

                __in_query(#queries::rule_of(|| {
                    let #row: #row_type = #private::no_value()?;
                    #answer
                }))
                .rows(#wanted, #passed.holding(#inside.kind()) #(, #names)*)
            }
        };
        names.iter().zip(others).rfold(rows, |rows, (name, other)| {
            let other = self.values().argument(other);
            quote_spanned! {span=>
                match #other {
                    ::core::option::Option::Some(#name) => #rows,
                    ::core::option::Option::None => #queries::Condition::None,
                }
            }
        })
    }

    /// The `Row` of the value at `path`, out of every `Option` and pointer.
    fn field(&self, path: &CallPath) -> TokenStream {
        inside(self.as_typed(path), self.names().0)
    }

    /// The `Row` of the value at `path`, with the type that it has.
    fn as_typed(&self, path: &CallPath) -> TokenStream {
        let (span, queries) = self.names();
        let ([place, value], (_, row_type)) =
            (["place", "value"].map(|name| local(name, span)), self.row);
        let root = quote_spanned!(span=> #queries::Row::<#row_type>::at(#place));
        path.steps.iter().fold(root, |parent, step| {
            let (parent, text, name) = (
                inside(parent, span),
                &step.name,
                self.values().name(&step.name),
            );
            quote_spanned!(span=> #parent.step(#text, |#value| &#value.#name))
        })
    }

    fn operator(&self, operator: Operator) -> TokenStream {
        let ((span, private), name) = (self.values().names(), variant(operator));
        quote_spanned!(span=> #private::Operator::#name)
    }
}

/// `row`, out of every `Option` and pointer. `Plain` must be in scope.
pub fn inside(row: TokenStream, span: Span) -> TokenStream {
    let steps = vec![quote_spanned!(span=> .inside()); LAYERS];
    quote!(#row #(#steps)*)
}
