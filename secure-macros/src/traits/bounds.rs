//! The bounds that a method needs once it has a body. An `impl` had to meet them already.

use proc_macro2::TokenStream;
use quote::quote;
use secure_syntax::{around, bare, future_output, last_name, paths_of};
use syn::visit::{self, Visit};
use syn::{
    FnArg, Generics, ItemTrait, ReceiverKind, ReturnType, Signature, TraitItemFn, Type, parse_quote,
};

pub fn add(method: &mut TraitItemFn, block: &mut ItemTrait) {
    let signature = &mut method.sig;
    let inputs = Vec::from_iter(signature.inputs.iter().map(type_of));
    let output = match &signature.output {
        ReturnType::Type(_, ty) => Some(&**ty),
        ReturnType::Default => None,
    };
    let results = output.into_iter().chain(future_output(&signature.output));
    let mut predicates = Vec::<syn::WherePredicate>::new();
    if inputs.iter().chain(results).any(is_self) {
        predicates.push(parse_quote!(Self: ::core::marker::Sized));
    }

    let Future { is_send, is_boxed } = Future::of(signature, block);
    let mut held = Held {
        generics: [&block.generics, &signature.generics],
        needs: quote!(::core::marker::Send),
        found: Vec::new(),
    };
    inputs.iter().for_each(|ty| held.visit_type(ty));
    for (ty, needs) in held.found {
        if !is_self(&ty) {
            predicates.extend(is_send.then(|| parse_quote!(#ty: #needs)));
            predicates.extend(is_boxed.then(|| parse_quote!(#ty: 'async_trait)));
        } else if is_send {
            // As a supertrait it also holds for a `dyn`.
            let needs: syn::TypeParam = parse_quote!(T: #needs);
            for bound in needs.bounds {
                let text = |it: &syn::TypeParamBound| quote!(#it).to_string();
                if !block
                    .supertraits
                    .iter()
                    .any(|known| text(&bound).ends_with(&text(known)))
                {
                    block.supertraits.push(bound);
                }
            }
        }
    }
    if !predicates.is_empty() {
        (signature.generics.make_where_clause().predicates).extend(predicates);
    }
}

fn type_of(input: &FnArg) -> Type {
    match input {
        FnArg::Typed(typed) => (*typed.ty).clone(),
        FnArg::Receiver(receiver) => match &receiver.kind {
            ReceiverKind::Reference(_, _, unique) => parse_quote!(&#unique Self),
            ReceiverKind::Typed(_, ty) => (**ty).clone(),
            _ => parse_quote!(Self),
        },
    }
}

fn is_self(ty: &Type) -> bool {
    matches!(bare(ty), Type::Path(ty) if ty.qself.is_none() && ty.path.is_ident("Self"))
}

/// What a method's future promises.
struct Future {
    is_send: bool,
    /// Whether `#[async_trait]` boxes it.
    is_boxed: bool,
}

impl Future {
    /// `#[async_trait]` may have expanded, or be still to come.
    fn of(signature: &Signature, block: &ItemTrait) -> Self {
        let mut attributes = block.attrs.iter().filter(|_| signature.asyncness.is_some());
        let coming =
            attributes.find(|it| last_name(it.path()).is_some_and(|it| it == "async_trait"));
        let mut lifetimes = signature.generics.lifetimes();
        Self {
            is_send: match (coming, &signature.output) {
                // Its only argument is `?Send`.
                (Some(attribute), _) => attribute.meta.require_list().is_err(),
                (None, ReturnType::Type(_, ty)) => {
                    future_output(&signature.output).is_some() && is_send(ty)
                }
                (None, ReturnType::Default) => false,
            },
            is_boxed: coming.is_some() || lifetimes.any(|it| it.lifetime.ident == "async_trait"),
        }
    }
}

fn is_send(future: &Type) -> bool {
    paths_of(future).into_iter().any(|path| match around(path) {
        Some((name, inner)) if name == "Pin" || name == "Box" => is_send(inner),
        _ => last_name(path).is_some_and(|name| name == "Send" || name == "BoxFuture"),
    })
}

/// Finds the generic types that a future holds, each with what it needs for that to be `Send`.
struct Held<'a> {
    generics: [&'a Generics; 2],
    needs: TokenStream,
    found: Vec<(Type, TokenStream)>,
}

impl Visit<'_> for Held<'_> {
    fn visit_type(&mut self, ty: &Type) {
        let outer = self.needs.clone();
        match ty {
            Type::FnPtr(_) | Type::ImplTrait(_) | Type::TraitObject(_) => return,
            Type::Reference(shared) if shared.mutability.is_none() => {
                self.needs = quote!(::core::marker::Sync);
            }
            Type::Path(named) => {
                let mut parameters = self.generics.iter().flat_map(|it| it.type_params());
                let first = named.path.segments.first().map(|it| &it.ident);
                if named.qself.is_some()
                    || first.is_some_and(|it| {
                        it == "Self" || parameters.any(|known| known.ident == *it)
                    })
                {
                    return self.found.push((ty.clone(), outer));
                } else if last_name(&named.path).is_some_and(|name| name == "Arc") {
                    self.needs = quote!(::core::marker::Send + ::core::marker::Sync);
                }
            }
            _ => {}
        }
        visit::visit_type(self, ty);
        self.needs = outer;
    }
}
