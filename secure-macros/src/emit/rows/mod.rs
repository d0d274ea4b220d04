//! Writes a rule as an expression of the type `secure_query::Condition`: the rows for which it comes out
//! as the local `wanted` says. A query rule's own row is at the local `path`, and the local `slots` is
//! told what each term that depends on the caller comes to.

mod slots;

use std::ops::ControlFlow;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use secure_core::__private::{
    Comparison, Connective, Elements, Kind, Logic, Membership, Operand, Operator, Predicate,
    Quantifier, Root, Term, ValuePath,
};
use secure_syntax::unraw;
use syn::{Error, Ident, Result};

use self::slots::Callees;
use super::Emitter;
use super::operand::Bindings;
use super::term::Side;
use crate::runtime::{Private, Runtime};

/// How many `Option`s and pointers are looked through around a field. With more, it is not `Stored`.
const LAYERS: usize = 5;

const FIELDS: &str = "say the same with the row's fields, as in `#doc.owner == principal.id`";

#[derive(Clone)]
pub struct Rows<'a> {
    /// The same rule as `allows` has it, which decides the terms that are about the caller.
    emitter: &'a Emitter<'a>,
    /// The path of secure-query's hidden module.
    queries: Private,
    /// A query rule's first parameter, and its type as a reference.
    row: Option<(&'a Ident, &'a TokenStream)>,
    /// The names of the elements that are rows of a table, from the outermost in.
    tables: Vec<&'a str>,
    /// If it writes a policy's tree, which has slots and needs no caller, this tells which rule each predicate is.
    shape: Option<&'a Callees>,
}

/// One side of a comparison: the `Row` of a field, or a value.
enum Compared<'a> {
    Field(TokenStream),
    Value(&'a Operand),
}

impl<'a> Rows<'a> {
    pub fn new(
        emitter: &'a Emitter<'a>,
        queries: &Runtime,
        row: Option<(&'a Ident, &'a TokenStream)>,
    ) -> Self {
        Self {
            emitter,
            queries: queries.at(emitter.span),
            row,
            tables: Vec::new(),
            shape: None,
        }
    }

    /// The whole rule. It refuses the first term that cannot become a query.
    pub fn condition(&self) -> Result<TokenStream> {
        let rows = self.in_query(|wanted| self.logic(self.emitter.text.rule.logic(), wanted))?;
        Ok(self.emitter.in_block(&rows))
    }

    /// A term that asks a table, as the `Pending` of a check.
    pub(super) fn question(&self, term: &'a Term) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        let (wanted, rows) = (
            emitter.local("wanted"),
            self.in_query(|wanted| self.term(term, wanted))?,
        );
        let slots = emitter.local("slots");
        Ok(
            quote_spanned!(span=> #queries::ask(|#wanted| { let #slots = &#queries::Slots::none(); #rows })),
        )
    }

    fn in_query(
        &self,
        write: impl FnOnce(&TokenStream) -> Result<TokenStream>,
    ) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        emitter.is_in_query.set(true);
        let rows = write(&emitter.local("wanted").into_token_stream());
        emitter.is_in_query.set(false);
        rows.map(|rows| quote_spanned!(span=> { use #queries::{NoKind as _, NoLayer as _, NoQuery as _, NoSlot as _}; #rows }))
    }

    fn logic(&self, logic: &'a Logic<Term>, wanted: &TokenStream) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        let [join, part] = ["join", "part"].map(|name| emitter.local(name));
        let of_term = |term, sign| self.term(term, &self.signed(wanted, sign));
        logic.fold(&of_term, &|connective, parts| {
            let parts = Result::<Vec<_>>::from_iter(parts)?;
            let needs_all = self.signed(wanted, connective == Connective::And);
            Ok(quote_spanned! {span=> {
                let mut #join = #queries::Join::new(#needs_all);
                #(if #join.is_open() {
                    let #part = #parts;
                    #join.add(#part);
                })*
                #join.finish()
            }})
        })
    }

    /// `wanted`, or with a false `sign` its opposite.
    fn signed(&self, wanted: &TokenStream, sign: bool) -> TokenStream {
        match sign {
            true => wanted.clone(),
            false => quote_spanned!(self.emitter.span=> !#wanted),
        }
    }

    fn term(&self, term: &'a Term, wanted: &TokenStream) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        self.refuse_methods(term)?;
        let mut bindings =
            Bindings::of_term(emitter, quote_spanned!(span=> #queries::Condition::None));
        if let Some((quantifier, body)) = term.quantifier() {
            let rows = self.quantifier(term, quantifier, body, wanted, &mut bindings)?;
            return Ok(bindings.finish(rows));
        }
        let Some(first) = term.operands().find_map(|operand| self.in_row(operand)) else {
            return Ok(self.known(term, wanted));
        };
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
            Kind::Comparison(it) => self.comparison(term, it, first, wanted, &mut bindings)?,
            Kind::Membership(it) => self.membership(term, it, first, wanted, &mut bindings)?,
            Kind::Predicate(it) => self.nested(term, it, first, wanted, &mut bindings)?,
            Kind::Needed(_) => {
                let help =
                    "compare the field with a list in your user, as in `g.role in principal.roles`";
                return Err(self.error(
                    first,
                    "the database does not know the caller's roles",
                    help,
                ));
            }
            Kind::Permission(_) | Kind::Address(_) | Kind::Authority(_) => return Err(refusal()),
            Kind::Constant(_) | Kind::LoginTest(_) | Kind::Proof(_) | Kind::Quantifier(_) => {
                return Err(refusal());
            }
        };
        Ok(bindings.finish(rows))
    }

    fn quantifier(
        &self,
        term: &'a Term,
        quantifier: &'a Quantifier,
        body: &'a Logic<Term>,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        let [join, part] = ["join", "part"].map(|name| emitter.local(name));
        let (element, needs_one) = (
            emitter.element(&quantifier.variable),
            self.signed(wanted, quantifier.needs_one(true)),
        );
        let (table, start) = match &quantifier.elements {
            Elements::Collection(all) => {
                self.refuse_collection(all)?;
                let (slot, each) = (self.slot(term, wanted, None), self.logic(body, wanted)?);
                if self.shape.is_some() {
                    return Ok(quote_spanned!(span=> #slot.elements(#needs_one, #each)));
                }
                let all = emitter.elements(&bindings.present(all));
                let [slots, filled] = ["slots", "filled"].map(|name| emitter.local(name));
                return Ok(quote_spanned! {span=> {
                    let (mut #join, mut #filled) = (#queries::Join::new(!#needs_one), ::std::vec::Vec::new());
                    for #element in #all {
                        if !#join.is_open() { break; }
                        let #slots = &*#filled.push_mut(#slots.element());
                        let #part = #each;
                        #join.add(#slots.brief(#part));
                    }
                    #slot.fill_elements(#filled);
                    #join.finish()
                }});
            }
            Elements::Table(table) => (table, None),
            Elements::Ancestors(table, start) => (table, Some(start)),
        };
        let (mut inner, path, nested) = (self.clone(), emitter.local("path"), self.tables.len());
        inner.tables.push(&quantifier.variable);
        let around = self.row.map_or(
            quote!(#nested),
            |_| quote_spanned!(span=> #path.depth() + #nested),
        );
        let row = emitter.at_home(
            table,
            |ty| quote_spanned!(span=> #queries::table::<#ty>(#around)),
        );
        let (row, each) = (bindings.bind(row), inner.logic(body, wanted)?);
        let rows = match start {
            None => quote_spanned!(span=> #row.rows(#needs_one, #each)),
            Some(start) => {
                let key = Compared::Field(quote_spanned!(span=> #queries::key(&#row)));
                let is_start = self.compare(
                    term,
                    [key, self.compared(start)],
                    Operator::Eq,
                    &quote!(true),
                    bindings,
                );
                let rows =
                    quote_spanned!(span=> #queries::ancestors(&#row, #is_start, #needs_one, #each));
                match self.in_row(start).map(|path| self.field(path)) {
                    Some(field) => quote_spanned!(span=> #field.pass(|_| #rows)),
                    None => rows,
                }
            }
        };
        let declaration = self.declare_asked(quantifier, body);
        Ok(quote_spanned!(span=> { #declaration let #element = &#row; #rows }))
    }

    fn refuse_collection(&self, collection: &Operand) -> Result<()> {
        let help = "a column has one value; keep the list on the caller's side, as in `#doc.id in principal.shared`, \
                    or in a table, as in `Share::any(|s| s.doc == #doc.id and ..)`";
        let refusal = |path| {
            self.error(
                path,
                "a query cannot look into a collection in the row",
                help,
            )
        };
        self.in_row(collection).map(refusal).map_or(Ok(()), Err)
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
        term: &Term,
        Comparison(left, operator, right): &Comparison,
        first: &ValuePath,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        if matches!(left, Operand::Float(_)) || matches!(right, Operand::Float(_)) {
            let help =
                "databases round fractions in their own ways; compare whole numbers, such as cents";
            return Err(self.error(first, "a query cannot compare with a fraction", help));
        }
        Ok(self.compare(
            term,
            [left, right].map(|side| self.compared(side)),
            *operator,
            wanted,
            bindings,
        ))
    }

    fn compared<'b>(&self, operand: &'b Operand) -> Compared<'b> {
        (self.in_row(operand)).map_or(Compared::Value(operand), |path| {
            Compared::Field(self.field(path))
        })
    }

    /// At least one side is a field.
    fn compare(
        &self,
        term: &Term,
        [left, right]: [Compared<'_>; 2],
        operator: Operator,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> TokenStream {
        let (emitter, queries, span) = self.parts();
        let [a, b] = ["left", "right"].map(|name| emitter.local(name));
        let slot = match (&left, &right) {
            (Compared::Field(field), Compared::Value(value)) => Some((field, operator, *value)),
            (Compared::Value(value), Compared::Field(field)) => {
                Some((field, operator.mirrored(), *value))
            }
            _ => None,
        };
        let slot = match slot
            .map(|(field, operator, value)| self.test(term, field, Some(operator), value, wanted))
        {
            Some(ControlFlow::Break(open)) => return open,
            slot => slot.and_then(ControlFlow::continue_value),
        };
        let sides = [(&left, &a), (&right, &b)].map(|(side, name)| match side {
            Compared::Field(_) => Side::Typed(name.to_token_stream()),
            Compared::Value(operand) => Side::of(operand, bindings),
        });
        let holds = emitter.compare(&sides[0], operator, &sides[1]);
        let (field, each, operator, other) = match (left, right) {
            (Compared::Field(left), Compared::Field(right)) => {
                let operator = emitter.operator(operator);
                return quote_spanned!(span=> #left.compare_with(#wanted, #operator, #right, |#a, #b| #holds));
            }
            (Compared::Field(field), _) => (field, a, emitter.operator(operator), &sides[1]),
            (_, Compared::Field(field)) => {
                (field, b, emitter.operator(operator.mirrored()), &sides[0])
            }
            _ => return quote_spanned!(span=> #queries::Condition::None),
        };
        let value = match other {
            Side::Typed(value) => quote_spanned!(span=> #queries::value(#value)),
            Side::Plain(_, value) => quote_spanned!(span=> #queries::plain(#value)),
        };
        quote_spanned!(span=> #field.compare(#slot, #operator, #value, |#each| #holds))
    }

    fn membership(
        &self,
        term: &Term,
        Membership { collection, .. }: &Membership,
        first: &ValuePath,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
        self.refuse_collection(collection)?;
        let [sought, member] =
            ["sought", "member"].map(|name| emitter.local(name).into_token_stream());
        let field = self.field(first);
        let slot = match self.test(term, &field, None, collection, wanted) {
            ControlFlow::Break(open) => return Ok(open),
            ControlFlow::Continue(slot) => slot,
        };
        let all = bindings.present(collection);
        let holds = emitter.membership(&Side::Typed(sought.clone()), &all, bindings);
        let mut of_member = Bindings::new(emitter, quote_spanned!(span=> __secure::None));
        let value = of_member.peeled(&member);
        let value = of_member.finish(quote_spanned!(span=> #queries::value(#value)));
        let members = quote_spanned!(span=> #queries::members(#all, |#member| #value));
        Ok(quote_spanned!(span=> #field.is_among(#slot, #members, |#sought| #holds)))
    }

    /// Only rustc can tell a query rule from a predicate. A trait for this one term has it print the refusal.
    fn nested(
        &self,
        term: &Term,
        call: &Predicate,
        first: &ValuePath,
        wanted: &TokenStream,
        bindings: &mut Bindings<'_>,
    ) -> Result<TokenStream> {
        let (emitter, queries, span) = self.parts();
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
        let (passed, inside) = (self.as_typed(first), self.field(first));
        let (slots, text) = (emitter.local("slots"), call.to_string());
        let leading =
            quote_spanned!(span=> &#slots.within(#text), #wanted, #passed.holding(#inside.kind()));
        if let Some(rule) = self.shape.map(|callees| callees.of(term)) {
            return Ok(quote_spanned!(span=> #queries::Callee(#rule).handle().shape(#leading)));
        }
        let stand_in = match &first.root {
            Root::Variable(name) => {
                let element = emitter.element(name);
                quote_spanned!(span=> let #element = #element.no_value()?;)
            }
            _ => TokenStream::from_iter(
                self.row
                    .map(|(row, ty)| quote_spanned!(span=> let #row: #ty = __secure::no_value()?;)),
            ),
        };
        let (who, answer) = (emitter.who(), emitter.answer(call));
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
                #stand_in
                #answer
            }))
            .rows(#who, #leading #(, #others)*)
        }})
    }

    fn parts(&self) -> (&Emitter<'_>, &Private, Span) {
        (self.emitter, &self.queries, self.emitter.span)
    }

    /// Its path, if that leads into the rule's row, or into that of a table.
    fn in_row<'b>(&self, operand: &'b Operand) -> Option<&'b ValuePath> {
        operand.path().filter(|path| match &path.root {
            Root::Argument(name) => self.row.is_some_and(|(row, _)| unraw(row) == *name),
            Root::Variable(name) => self.tables.contains(&name.as_str()),
            Root::Returned | Root::Element | Root::Principal | Root::Item(_) => false,
        })
    }

    /// The `Row` of the value at `path`, out of every `Option` and pointer.
    fn field(&self, path: &ValuePath) -> TokenStream {
        inside(&self.as_typed(path), self.emitter.span)
    }

    /// The `Row` of the value at `path`, with the type that it has.
    fn as_typed(&self, path: &ValuePath) -> TokenStream {
        let (emitter, _, span) = self.parts();
        let value = emitter.local("value");
        path.steps.iter().fold(self.root(path), |parent, step| {
            let (parent, text, name) =
                (inside(&parent, span), &step.name, emitter.name(&step.name));
            quote_spanned!(span=> #parent.step(#text, |#value| &#value.#name))
        })
    }

    /// The `Row` that `path` starts at.
    fn root(&self, path: &ValuePath) -> TokenStream {
        let (emitter, queries, span) = self.parts();
        if let Root::Variable(name) = &path.root {
            let element = emitter.element(name);
            return quote_spanned!(span=> #element.again());
        }
        let (start, row_type) = (emitter.local("path"), self.row.map(|(_, ty)| ty));
        quote_spanned!(span=> #queries::Row::<#row_type>::at(#start))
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
