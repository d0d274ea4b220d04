//! How the arguments get into the block that a body with `post` is moved to.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use secure_core::__private::ValuePath;
use secure_core::Stage;
use secure_syntax::{Arguments, Database, Guard, RuleText, unraw};
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{
    FnArg, Ident, Lifetime, Pat, PatIdent, ReceiverKind, Signature, Stmt, Type, TypeReference,
};

/// Statements that make an async block borrow its arguments uniquely.
///
/// It would borrow what it only reads as `&T`, which is not `Send` unless `T` is `Sync`. Moving
/// the arguments in would hide them from the rule, and change the order of their drops.
pub fn borrow_uniquely(
    guard: &Guard,
    db: Option<&Database>,
    signature: &mut Signature,
    rebindings: &mut [&mut Pat],
    arguments: &Arguments,
    body: &[Stmt],
) -> TokenStream {
    let later = (guard.rules.iter()).filter(|rule| rule.stage >= Stage::PostFilter);
    let mut paths = Vec::new();
    for rule in later {
        paths.extend(rule.text.rule.paths());
        paths.extend(
            db.filter(|_| rule.text.may_ask_table())
                .and_then(|db| db.operand.path()),
        );
    }
    let resource = guard
        .resource
        .iter()
        .filter(|_| guard.rule(Stage::Post).is_some());
    paths.extend(resource.flat_map(|it| it.text.rule.paths()));
    let text = quote!(#(#body)*).to_string();
    let mut borrows = TokenStream::new();
    for (name, holding) in holdings(signature) {
        let mut reads = paths.iter().filter(|path| path.argument() == Some(&name));
        let is_used = || {
            text.split(|c: char| !c.is_alphanumeric() && c != '_')
                .any(|word| word.trim_start_matches("__") == name)
        };
        let Some(variable) = arguments.get(&name).filter(|_| is_used()) else {
            continue;
        };
        // The body may move one field out, or lend it to the result, while the rule reads another.
        let is_free = match holding {
            Holding::Owned => reads.all(|path| path.steps.is_empty()),
            Holding::Unique => reads.next().is_none(),
        };
        if is_free {
            borrows.extend(holding.borrow(variable, signature, rebindings));
        }
    }
    borrows
}

/// The same for the block of a trial, which reads its arguments and leaves them to the body.
pub fn lend_to_trial(
    trial: &RuleText,
    db: Option<&Database>,
    signature: &mut Signature,
    rebindings: &mut [&mut Pat],
    arguments: &Arguments,
) -> TokenStream {
    let paths = trial.rule.paths();
    let read = Vec::from_iter(
        paths
            .filter_map(ValuePath::argument)
            .chain(db.and_then(Database::argument)),
    );
    let mut borrows = TokenStream::new();
    for (name, holding) in holdings(signature) {
        if let Some(variable) = arguments.get(&name).filter(|_| read.contains(&&*name)) {
            borrows.extend(holding.borrow(variable, signature, rebindings));
        }
    }
    borrows
}

enum Holding {
    /// A value that borrows nothing.
    Owned,
    /// A `&mut`.
    Unique,
}

impl Holding {
    fn borrow(
        self,
        variable: &Ident,
        signature: &mut Signature,
        rebindings: &mut [&mut Pat],
    ) -> TokenStream {
        match self {
            Self::Owned => {
                make_mutable(variable, signature, rebindings);
                quote_spanned!(Span::mixed_site()=> let _ = &mut #variable;)
            }
            Self::Unique => quote_spanned!(Span::mixed_site()=> let _ = &mut *#variable;),
        }
    }
}

fn holdings(signature: &Signature) -> Vec<(String, Holding)> {
    let mut all = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(receiver) => {
                let is_unique = matches!(receiver.kind, ReceiverKind::Reference(_, _, Some(_)));
                all.extend(is_unique.then(|| ("self".to_owned(), Holding::Unique)));
            }
            FnArg::Typed(typed) => match (&*typed.pat, &*typed.ty) {
                (Pat::Ident(it), Type::Reference(ty))
                    if ty.mutability.is_some() && it.by_ref.is_none() =>
                {
                    all.push((unraw(&it.ident), Holding::Unique));
                }
                _ => {
                    let mut owned = Owned::default();
                    owned.visit_pat_type(typed);
                    let names = owned.names.into_iter().filter(|_| !owned.borrows);
                    all.extend(names.map(|name| (name, Holding::Owned)));
                }
            },
        }
    }
    all
}

#[derive(Default)]
struct Owned {
    names: Vec<String>,
    borrows: bool,
}

impl Visit<'_> for Owned {
    fn visit_pat_ident(&mut self, binding: &PatIdent) {
        self.borrows |= binding.by_ref.is_some();
        self.names.push(unraw(&binding.ident));
    }

    fn visit_type_reference(&mut self, _: &TypeReference) {
        self.borrows = true;
    }

    fn visit_lifetime(&mut self, _: &Lifetime) {
        self.borrows = true;
    }
}

/// Whether `ty` is spelled with a reference or a lifetime.
pub fn borrows(ty: &Type) -> bool {
    let mut owned = Owned::default();
    owned.visit_type(ty);
    owned.borrows
}

/// Changes the last binding of `name`. Shadowing it would change the order of drops.
pub fn make_mutable(name: &Ident, signature: &mut Signature, rebindings: &mut [&mut Pat]) {
    struct Search<'a>(&'a Ident, bool);

    impl VisitMut for Search<'_> {
        fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
            if !self.1 && binding.ident == *self.0 {
                binding.mutability.get_or_insert_default();
                self.1 = true;
            }
            visit_mut::visit_pat_ident_mut(self, binding);
        }
    }

    let mut search = Search(name, false);
    (rebindings.iter_mut().rev()).for_each(|pattern| search.visit_pat_mut(pattern));
    (signature.inputs.iter_mut()).for_each(|input| search.visit_fn_arg_mut(input));
}
