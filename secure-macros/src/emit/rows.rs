//! Writes a query rule as an expression of the type `secure_query::Condition`: the rows for which it
//! comes out as the local `wanted` says, where the row is at the local `path`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::{
    Comparison, Connective, Kind, Membership, Operand, Operator, Predicate, Term, ValuePath,
};
use secure_syntax::unraw;
use syn::{Error, Ident, Result};

use super::Emitter;
use super::operand::Bindings;
use super::term::Side;
use crate::runtime::Private;

/// How many `Option`s and pointers are looked through around a field. With more, it is not `Stored`.
const LAYERS: usize = 5;

const FIELDS: &str = "say the same with the row's fields, as in `#doc.owner == principal.id`";

pub struct Rows<'a> {
    /// The same rule as `allows` has it, which decides the terms that are about the caller.
    pub emitter: &'a Emitter<'a>,
    /// The path of secure-query's hidden module.
    pub queries: Private,
    /// The first parameter, and its type as a reference.
    pub row: (&'a Ident, &'a TokenStream),
}

impl Rows<'_> {
    /// It refuses the first term that cannot become a query.
    pub fn condition(&self) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        emitter.is_in_query.set(true);
        let [wanted, join, part] = ["wanted", "join", "part"].map(|name| emitter.local(name));
        let signed = |sign: bool| match sign {
            true => wanted.to_token_stream(),
            false => quote_spanned!(span=> !#wanted),
        };
        let of_term = |term, sign| self.term(term, &signed(sign));
        let rows = (emitter.text.rule.logic()).fold(&of_term, &|connective, parts| {
            let parts = Result::<Vec<_>>::from_iter(parts)?;
            let needs_all = signed(connective == Connective::And);
            Ok(quote_spanned! {span=> {
                let mut #join = #queries::Join::new(#needs_all);
                #(if #join.is_open() {
                    let #part = #parts;
                    #join.add(#part);
                })*
                #join.finish()
            }})
        })?;
        let rows = quote_spanned!(span=> { use #queries::{NoKind as _, NoLayer as _}; #rows });
        Ok(emitter.in_block(&rows))
    }

    fn term(&self, term: &Term, wanted: &TokenStream) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        let Some(first) = term.operands().find_map(|operand| self.in_row(operand)) else {
            let outcome = emitter.term(term, true);
            return Ok(quote_spanned!(span=> #queries::known(#wanted, #outcome)));
        };
        self.refuse_methods(term)?;
        let mut bindings = Bindings::new(emitter, quote_spanned!(span=> #queries::Condition::None));

        let refusal = || {
            self.error(
                first,
                "a query cannot ask a predicate about the row",
                FIELDS,
            )
        };
        let rows = match &term.kind {
            Kind::NullTest(test) => {
                let (field, inside) = (self.as_typed(first), self.field(first));
                let asks_for_null = test.operator == Operator::Eq;
                quote_spanned!(span=> #field.is_null(#wanted == #asks_for_null, #inside.kind()))
            }
            Kind::Comparison(it) => self.comparison(it, first, wanted, &mut bindings)?,
            Kind::Membership(it) => self.membership(it, first, wanted, &mut bindings)?,
            Kind::Predicate(it) => self.nested(it, first, wanted, &mut bindings)?,
            Kind::Permission(_) | Kind::Address(_) | Kind::Authority(_) | Kind::Needed(_) => {
                return Err(refusal());
            }
            Kind::Constant(_) | Kind::LoginTest(_) | Kind::Proof(_) | Kind::Quantifier(_) => {
                return Err(refusal());
            }
        };
        Ok(bindings.finish(rows))
    }

    fn refuse_methods(&self, term: &Term) -> Result<()> {
        for (operand, path) in term.operands().filter_map(|it| Some((it, it.path()?))) {
            if self.in_row(operand).is_some() && path.calls_method() {
                return Err(self.error(path, "a query cannot call a method of the row", FIELDS));
            }
            if let Some(given) = path.arguments().find_map(|argument| self.in_row(argument)) {
                let help = "let the method return the values that pass, as in `#doc.org in principal.orgs()`";
                return Err(self.error(given, "a query cannot give the row to a method", help));
            }
        }
        Ok(())
    }

    fn comparison(
        &self,
        Comparison(left, operator, right): &Comparison,
        first: &ValuePath,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        if matches!(left, Operand::Float(_)) || matches!(right, Operand::Float(_)) {
            let help =
                "databases round fractions in their own ways; compare whole numbers, such as cents";
            return Err(self.error(first, "a query cannot compare with a fraction", help));
        }
        let [a, b] = ["left", "right"].map(|name| emitter.local(name));
        let sides = [(left, &a), (right, &b)].map(|(operand, name)| match self.in_row(operand) {
            Some(_) => Side::Typed(name.to_token_stream()),
            None => Side::of(operand, bindings),
        });
        let field = self.field(first);
        let holds = emitter.compare(&sides[0], *operator, &sides[1]);
        let (each, operator, other) = match (self.in_row(left), self.in_row(right)) {
            (Some(_), Some(right)) => {
                let (operator, right) = (emitter.operator(*operator), self.field(right));
                let rest = quote_spanned!(span=> #right, |#a, #b| #holds);
                return Ok(quote_spanned!(span=> #field.compare_with(#wanted, #operator, #rest)));
            }
            (Some(_), None) => (a, emitter.operator(*operator), &sides[1]),
            (None, _) => (b, emitter.operator(operator.mirrored()), &sides[0]),
        };
        let value = match other {
            Side::Typed(value) => quote_spanned!(span=> #queries::value(#value)),
            Side::Plain(_, value) => quote_spanned!(span=> #queries::plain(#value)),
        };
        Ok(quote_spanned!(span=> #field.compare(#wanted, #operator, #value, |#each| #holds)))
    }

    fn membership(
        &self,
        Membership { collection, .. }: &Membership,
        first: &ValuePath,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        if let Some(path) = self.in_row(collection) {
            let help = "a column has one value; keep the list on the caller's side, as in `#doc.id in principal.shared`";
            let message = "a query cannot look into a collection in the row";
            return Err(self.error(path, message, help));
        }
        let [sought, member] =
            ["sought", "member"].map(|name| emitter.local(name).into_token_stream());
        let (field, all) = (self.field(first), bindings.present(collection));
        let holds = emitter.membership(&Side::Typed(sought.clone()), &all, bindings);
        let mut of_member = Bindings::new(emitter, quote_spanned!(span=> __secure::None));
        let value = of_member.peeled(&member);
        let value = of_member.finish(quote_spanned!(span=> #queries::value(#value)));
        let members = quote_spanned!(span=> #queries::members(#all, |#member| #value));
        Ok(quote_spanned!(span=> #field.is_among(#wanted, #members, |#sought| #holds)))
    }

    /// Only rustc can tell a query rule from a predicate. A trait for this one term has it print the refusal.
    fn nested(
        &self,
        call: &Predicate,
        first: &ValuePath,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        let ((emitter, queries, span), (row, row_type)) = (self.parts(), self.row);
        let others = call.arguments.get(1..).unwrap_or_default();
        if let Some(late) = others.iter().find_map(|other| self.in_row(other)) {
            let help =
                "a predicate cannot; a #[rule(.., query)] can, as its first argument and no other";
            return Err(self.error(late, "this call cannot take the row in a query", help));
        }
        let name = call.path.join("::");
        let message = format!("a query cannot ask `{name}` about the row");
        let help = format!("if it is a #[rule], add `query` to it; if it is a predicate, {FIELDS}");
        let refusal = self.error(first, &message, &help).to_string();
        let refusal = refusal.replace('{', "{{").replace('}', "}}");
        let (who, answer) = (emitter.who(), emitter.answer(call));
        let (passed, inside) = (self.as_typed(first), self.field(first));
        let others = others.iter().map(|other| bindings.argument(other));
        Ok(quote_spanned! {span=> {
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
                let #row: #row_type = __secure::no_value()?;
                #answer
            }))
            .rows(#who, #wanted, #passed.holding(#inside.kind()) #(, #others)*)
        }})
    }

    fn parts(&self) -> (&Emitter<'_>, &Private, Span) {
        (self.emitter, &self.queries, self.emitter.span)
    }

    /// Its path, if that leads into the row.
    fn in_row<'b>(&self, operand: &'b Operand) -> Option<&'b ValuePath> {
        (operand.path()).filter(|path| path.argument() == Some(&unraw(self.row.0)))
    }

    /// The `Row` of the value at `path`, out of every `Option` and pointer.
    fn field(&self, path: &ValuePath) -> TokenStream {
        inside(&self.as_typed(path), self.emitter.span)
    }

    /// The `Row` of the value at `path`, with the type that it has.
    fn as_typed(&self, path: &ValuePath) -> TokenStream {
        let ((emitter, queries, span), row_type) = (self.parts(), self.row.1);
        let [start, value] = ["path", "value"].map(|name| emitter.local(name));
        let root = quote_spanned!(span=> #queries::Row::<#row_type>::at(#start));
        path.steps.iter().fold(root, |parent, step| {
            let (parent, text, name) =
                (inside(&parent, span), &step.name, emitter.name(&step.name));
            quote_spanned!(span=> #parent.step(#text, |#value| &#value.#name))
        })
    }

    /// It points at `path`, up to the bracket of a method.
    fn error(&self, path: &ValuePath, message: &str, help: &str) -> Error {
        let text = self.emitter.text.literal.value();
        let rest = text.get(path.at.end..).unwrap_or_default();
        let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
        (self.emitter.text).error(path.at.start..text.len() - after.len(), message, help)
    }
}

/// `row`, out of every `Option` and pointer. `NoLayer` must be in scope.
pub fn inside(row: &TokenStream, span: Span) -> TokenStream {
    let steps = vec![quote_spanned!(span=> .inside()); LAYERS];
    quote!(#row #(#steps)*)
}
